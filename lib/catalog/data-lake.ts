import type { IConstruct } from 'constructs';
import type { IPrincipal } from '../identity/principal';
import type { Grant } from '../workspace/access-list';
import type { IExternalLocation } from './external-location';

export const DEFAULT_LAYERS: readonly string[] = ['bronze', 'silver', 'gold'];

/** Cloud storage in layers, on either cloud. */
export interface IDataLake extends IConstruct {
  /** The layers' names. */
  readonly layers: readonly string[];
  /**
   * Where catalogs keep their managed data. It is apart from the layers, so that a grant on a
   * layer never reaches it. Needs Unity Catalog.
   */
  readonly managedLocation: IExternalLocation;
  /** A layer's `abfss://` or `s3://` URL. */
  url(layer: string): string;
  /** A layer's external location. Needs Unity Catalog. */
  location(layer: string): IExternalLocation;
  /** Lets `principal` read the files of some layers, by default of all. */
  grantRead(principal: IPrincipal, layers?: readonly string[]): Grant;
  /** Lets `principal` read and write the files of some layers, by default of all. */
  grantWrite(principal: IPrincipal, layers?: readonly string[]): Grant;
}
