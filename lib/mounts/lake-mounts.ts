import type { ITerraformDependable } from 'cdktf';
import { Construct } from 'constructs';
import type { IDataLake } from '../catalog/data-lake';
import { checkChoice } from '../core/validate';
import type { IUsable } from '../identity/principal';
import type { IMount, MountOptions } from './mount-base';

/** What mounting a whole lake takes, on every cloud. */
export interface LakeMountsOptions extends Pick<MountOptions, 'workspace' | 'cluster'> {
  /**
   * The layers to mount.
   * @default all of them
   */
  readonly layers?: readonly string[];
  /**
   * Whether the mounts are read-only, or the layers that are.
   * @default true
   */
  readonly readOnly?: boolean | readonly string[];
  /**
   * The folder that gets a mount for each layer.
   * @default `/mnt/<storage account or bucket>`
   */
  readonly mountPoint?: string;
}

/** One layer that is to be mounted. */
export interface LayerMount {
  readonly layer: string;
  readonly readOnly: boolean;
  readonly mountPoint: string | undefined;
}

/**
 * The mounts of a lake's layers. `AdlsMount.forLake` and `S3Mount.forLake` make them.
 *
 * @example
 * AdlsMount.forLake(stack, 'Mounts', { lake, principal, secretScope }).layer('gold').localPath;
 */
export class LakeMounts<T extends IMount = IMount> extends Construct implements IUsable {
  private readonly byLayer = new Map<string, T>();

  /** @internal */
  static create<T extends IMount>(
    scope: Construct,
    id: string,
    options: LakeMountsOptions & { readonly lake: IDataLake },
    mount: (scope: Construct, layer: LayerMount) => T,
  ): LakeMounts<T> {
    const made = new LakeMounts<T>(scope, id);
    const { lake, layers = lake.layers, readOnly = true, mountPoint } = options;
    for (const layer of layers) checkChoice(made, 'layers', layer, lake.layers);
    const readOnlyLayers = readOnly === true ? layers : readOnly || [];
    for (const layer of readOnlyLayers) checkChoice(made, 'readOnly', layer, layers);
    for (const layer of new Set(layers)) {
      const point = mountPoint && `${mountPoint.replace(/\/+$/, '')}/${layer}`;
      const settings = { layer, readOnly: readOnlyLayers.includes(layer), mountPoint: point };
      made.byLayer.set(layer, mount(made, settings));
    }
    return made;
  }

  private constructor(scope: Construct, id: string) {
    super(scope, id);
  }

  /** The mounts, by layer. */
  get mounts(): ReadonlyMap<string, T> {
    return this.byLayer;
  }

  /** The mount of one layer. */
  layer(name: string): T {
    return this.byLayer.get(checkChoice(this, 'layers', name, [...this.byLayer.keys()])) as T;
  }

  /** @hidden */
  prepareFor(consumer: Construct): ITerraformDependable[] {
    return [...this.byLayer.values()].flatMap((mount) => mount.prepareFor(consumer, undefined));
  }
}
