import { LakehouseError } from '../core/errors';
import { quote } from '../core/suggest';

// The provider pastes this text into Python source, so quotes and backslashes must stay out.
const MOUNT_POINT = /^\/mnt(\/(?!\.\.?(\/|$))[\p{L}\p{N}_.@=+-]+)+$/u;

/** A path as Spark spells it, from that or from `dbfs:/…` or `/dbfs/…`. */
export function inDbfs(path: string): string {
  return path.replace(/^(dbfs:|\/dbfs)(?=\/)/, '');
}

/** A mount point as `/mnt/a/b`, from that, `dbfs:/mnt/a/b`, `/dbfs/mnt/a/b` or `a/b`. */
export function normalizeMountPoint(given: string): string {
  const path = inDbfs(given).replace(/\/+$/, '');
  const point = path.startsWith('/') ? path : `/mnt/${path.replace(/^mnt\//, '')}`;
  if (!MOUNT_POINT.test(point)) {
    throw new LakehouseError(
      `${quote(given)} is not allowed. Use a folder below /mnt, such as /mnt/lake/gold, with letters, digits and "_.@=+-" in its names.`,
    );
  }
  return point;
}

/** How `point` lies to `other`, if DBFS would refuse to have both. */
export function overlap(point: string, other: string): string | undefined {
  if (point === other) return 'is also the mount point of';
  if (point.startsWith(`${other}/`)) return `is inside ${other}, the mount point of`;
  return other.startsWith(`${point}/`) ? `contains ${other}, the mount point of` : undefined;
}
