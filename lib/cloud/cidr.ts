import { IPv4 } from 'ipaddr.js';
import { LakehouseError } from '../core/errors';
import { quote } from '../core/suggest';

function parse(text: string): [IPv4, number] {
  return IPv4.parseCIDR(String(text).includes('/') ? text : `${text}/32`);
}

/** The prefix length of an IPv4 range, or 32 for an address. Throws for anything else. */
export function prefixOf(text: string): number {
  const [address = '', prefix = '32', ...rest] = String(text).split('/');
  if (
    rest.length > 0 ||
    !IPv4.isValidFourPartDecimal(address) ||
    !/^(3[0-2]|[12]?\d)$/.test(prefix)
  ) {
    throw new LakehouseError(`${quote(text)} is not an IPv4 range. Use the form 10.20.0.0/16.`);
  }
  const start = IPv4.networkAddressFromCIDR(`${address}/${prefix}`).toString();
  if (start === address) return Number(prefix);
  throw new LakehouseError(`${quote(text)} is not the start of its range. Use ${start}/${prefix}.`);
}

/** Throws unless `cidr` is a range whose prefix length is within the limits. */
export function checkNetworkSize(cidr: string, widest: number, narrowest: number): void {
  const prefix = prefixOf(cidr);
  if (prefix >= widest && prefix <= narrowest) return;
  throw new LakehouseError(
    `${quote(cidr)} is not allowed. Databricks needs a network from /${widest} to /${narrowest}.`,
  );
}

/** Part `index` of a range that is cut into parts of the length `prefix`. */
export function partOf(cidr: string, prefix: number, index: number): string {
  const first = Buffer.from(parse(cidr)[0].octets);
  first.writeUInt32BE(first.readUInt32BE() + index * 2 ** (32 - prefix));
  return `${first.join('.')}/${prefix}`;
}

/** One of the four quarters of a range, counted from 0. */
export function quarterOf(cidr: string, index: number): string {
  return partOf(cidr, prefixOf(cidr) + 2, index);
}

/** Whether all of `inner` is in `outer`. */
export function contains(outer: string, inner: string): boolean {
  return prefixOf(outer) <= prefixOf(inner) && parse(inner)[0].match(parse(outer));
}

/** Whether two ranges share an address. */
export function overlap(a: string, b: string): boolean {
  return contains(a, b) || contains(b, a);
}

/** The ranges that are kept for private networks. */
export const PRIVATE_RANGES = ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16'];

/** Whether a range is within one of them. */
export function isPrivate(cidr: string): boolean {
  return PRIVATE_RANGES.some((block) => contains(block, cidr));
}
