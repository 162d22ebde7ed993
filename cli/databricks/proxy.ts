// Which proxy a request goes through. The provider follows Go's rules for `HTTPS_PROXY` and
// `NO_PROXY`. Node's own differ, so that only one of the two might reach a workspace.
import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import * as ipaddr from 'ipaddr.js';
import { LakehouseError } from '../../lib/core/errors';

const LOOPBACK = ['127.0.0.0/8', '::1'];

/** Spelled by URL first, since the library would take `::192.0.2.7` for an IPv4 address. */
function asIpv6(address: string): ipaddr.IPv6 {
  const { hostname } = new URL(`http://[${isIP(address) === 4 ? '::ffff:' : ''}${address}]`);
  return ipaddr.IPv6.parse(hostname.slice(1, -1));
}

function isInRange(address: string, range: string): boolean {
  const [, start = '', bits] = /^([^%]*?)(?:\/(\d+))?$/.exec(range) ?? [];
  if (!isIP(start)) return false;
  const prefix = bits === undefined ? 128 : Number(bits) + (isIP(start) === 4 ? 96 : 0);
  const host = asIpv6(address);
  // A range that is wider than all of IPv4, such as `::/0`, holds no IPv4 address.
  const least = host.isIPv4MappedAddress() ? 96 : 0;
  return prefix >= least && prefix <= 128 && host.match(asIpv6(start), prefix);
}

/** `a.com` stands for itself and its subdomains, and `.a.com` or `*.a.com` for the subdomains. */
function isInDomain(host: string, domain: string): boolean {
  const [, onlyBelow, name = ''] = /^(\*?\.)?([^/]*)$/.exec(domain) ?? [];
  const ascii = domainToASCII(name);
  return ascii !== '' && (host.endsWith(`.${ascii}`) || (!onlyBelow && host === ascii));
}

function isExempt({ hostname, port }: URL, entries: readonly string[]): boolean {
  const host = hostname.replace(/^\[|\]$/g, '');
  return entries.some((entry) => {
    if (entry === '*') return true;
    const [, bracketed, plain, itsPort] = /^(?:\[(.*)\]|([^:]*)):(\d*)$/.exec(entry) ?? [];
    if (itsPort && itsPort !== (port || '443')) return false;
    return (isIP(host) ? isInRange : isInDomain)(host, bracketed ?? plain ?? entry);
  });
}

/** The proxy's address, or nothing if the request goes straight to its host. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv): string | undefined {
  const given = env.HTTPS_PROXY || env.https_proxy;
  if (url.protocol !== 'https:' || !given) return undefined;
  const listed = (env.NO_PROXY || env.no_proxy || '').split(',').map((it) => it.trim());
  const isLocal = url.hostname === 'localhost' || isExempt(url, LOOPBACK);
  if (isLocal || isExempt(url, listed)) return undefined;
  const proxy = URL.parse(given.includes('://') ? given : `http://${given}`);
  if (proxy && /^https?:$/.test(proxy.protocol) && !/%(?![\da-f]{2})/i.test(given))
    return proxy.href;
  // Node would go round another kind of proxy. The value is not shown, since it may hold a password.
  throw new LakehouseError(
    `HTTPS_PROXY is not the address of an HTTP proxy, such as http://proxy.example.com:8080, and these commands can use no other kind. Correct it, with any password percent-encoded, or add ${url.hostname} to NO_PROXY.`,
  );
}
