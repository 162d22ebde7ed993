import { Construct } from 'constructs';
import { blame, LakehouseError, ValidationError } from '../core/errors';
import { quote } from '../core/suggest';
import { checkChoice, checkKnown } from '../core/validate';
import type { IPrincipal } from '../identity/principal';
import { allOf, type Grant } from '../workspace/access-list';
import type { Cloud } from '../workspace/host';
import { defaultWorkspace, requireCloud, type IWorkspace } from '../workspace/workspace-base';
import type { WorkspaceConstructProps } from '../workspace/workspace-construct';
import { DEFAULT_LAYERS, type IDataLake } from './data-lake';
import type { IExternalLocation } from './external-location';

/** What the lakes of every cloud take. */
export interface DataLakeOptions extends WorkspaceConstructProps {
  /**
   * Whether to make a storage credential, and an external location for each layer.
   * @default whether the workspace has Unity Catalog
   */
  readonly unityCatalog?: boolean;
  /**
   * Skips Databricks' check of the storage, as when someone else gives the credential its rights later.
   * @default false
   */
  readonly skipValidation?: boolean;
}

/** The container or folder for the managed data of catalogs. */
export const MANAGED_AREA = 'managed';

// It suits every cloud: on Azure a layer is a container.
const LAYER_NAME = /^(?=.{3,63}$)[a-z0-9]+(-[a-z0-9]+)*$/;

/** Returns `layers` if each has a legal name of its own. */
export function checkLayers(layers: readonly string[]): readonly string[] {
  if (layers.length === 0)
    throw new LakehouseError('the list is empty. Name one, or leave it out.');
  layers.forEach((layer, index) => {
    if (!LAYER_NAME.test(layer)) {
      throw new LakehouseError(
        `${quote(layer)} is not allowed. Use 3 to 63 lower-case letters and digits, with single hyphens between them.`,
      );
    }
    if (layer === MANAGED_AREA || layers.indexOf(layer) < index) {
      const why = layer === MANAGED_AREA ? 'holds the managed data of catalogs' : 'is listed twice';
      throw new LakehouseError(`${quote(layer)} ${why}. Choose another name.`);
    }
  });
  return layers;
}

/**
 * The layers, locations and grants that the lakes of every cloud share.
 *
 * @example
 * lake.grantRead(analysts, ['gold']);
 */
export abstract class DataLakeBase extends Construct implements IDataLake {
  readonly layers: readonly string[];
  /** By layer, and `managed`. Empty without Unity Catalog. */
  protected readonly locations = new Map<string, IExternalLocation>();

  protected constructor(scope: Construct, id: string, layers: readonly string[] = DEFAULT_LAYERS) {
    super(scope, id);
    this.layers = blame(this, 'layers', () =>
      checkLayers(layers.map((it) => checkKnown(this, 'layers', it))),
    );
  }

  get managedLocation(): IExternalLocation {
    return this.locationOf(MANAGED_AREA);
  }

  url(layer: string): string {
    return this.urlOf(checkChoice(this, 'layers', layer, this.layers));
  }

  location(layer: string): IExternalLocation {
    return this.locationOf(checkChoice(this, 'layers', layer, this.layers));
  }

  grantRead(principal: IPrincipal, layers = this.layers): Grant {
    return allOf(...layers.map((layer) => this.location(layer).grantRead(principal)));
  }

  grantWrite(principal: IPrincipal, layers = this.layers): Grant {
    return allOf(...layers.map((layer) => this.location(layer).grantWrite(principal)));
  }

  /** The URL of a layer, or of `managed`. */
  protected abstract urlOf(area: string): string;

  /** The workspace whose Unity Catalog governs the lake, if one is to. */
  protected governingWorkspace(cloud: Cloud, options: DataLakeOptions): IWorkspace | undefined {
    if (options.unityCatalog === false) return undefined;
    const workspace = requireCloud(this, options.workspace ?? defaultWorkspace(this), cloud);
    return (options.unityCatalog ?? workspace.unityCatalog) ? workspace : undefined;
  }

  private locationOf(area: string): IExternalLocation {
    const location = this.locations.get(area);
    if (location) return location;
    throw new ValidationError(
      this,
      'unityCatalog',
      'is off, so the lake has no external locations. Turn it on, or reach the layers through mounts.',
    );
  }
}
