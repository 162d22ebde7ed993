import { once } from 'node:events';
import * as http from 'node:http';
import type { AddressInfo } from 'node:net';
import { proxyFor } from '../../cli/databricks/proxy';
import { Transport } from '../../cli/databricks/transport';

const PROXY = 'http://proxy.test:8080/';

// Each answer is that of Go's `http.ProxyFromEnvironment`, which the provider uses.
test.each([
  ['adb.corp.test', '', 'proxy'],
  ['adb.corp.test', 'corp.test', 'direct'],
  ['adb.corp.test', 'other.test, CORP.Test ', 'direct'],
  ['adb.corp.test', '.corp.test', 'direct'],
  ['adb.corp.test', '*.corp.test', 'direct'],
  ['adb.corp.test', 'a.test,*', 'direct'],
  ['corp.test', 'corp.test', 'direct'],
  ['corp.test', '.corp.test', 'proxy'],
  ['corp.test', 'corp.test/', 'proxy'],
  ['notcorp.test', 'corp.test', 'proxy'],
  ['adb.corp.test', 'corp.test:443', 'direct'],
  ['adb.corp.test:8443', 'corp.test:443', 'proxy'],
  ['adb.corp.test', ',:443,10.0.0.0/8', 'proxy'],
  ['192.0.2.7', '192.0.2.0/24', 'direct'],
  ['192.0.2.7', '192.0.2.0/30,192.0.2.0/33,2.7', 'proxy'],
  ['192.0.2.7', '192.0.2.7:443', 'direct'],
  ['192.0.2.7', '::/0', 'proxy'],
  ['192.0.2.7', '::192.0.2.7', 'proxy'],
  ['[2001:db8::7]', '::ffff:0:0/0', 'direct'],
  ['192.0.2.7', '::ffff:192.0.2.0/120', 'direct'],
  ['[::ffff:192.0.2.7]', '192.0.2.0/24', 'direct'],
  ['[2001:db8::7]', '2001:db8::/32', 'direct'],
  ['[2001:db8::7]', '[2001:db8:0::7]:443', 'direct'],
  ['localhost:8443', '', 'direct'],
  ['127.0.0.2', '', 'direct'],
  ['[::1]', '', 'direct'],
])('%s with NO_PROXY "%s": %s', (host, NO_PROXY, way) => {
  const proxy = proxyFor(new URL(`https://${host}`), { HTTPS_PROXY: PROXY, NO_PROXY });
  expect(proxy).toBe(way === 'proxy' ? PROXY : undefined);
});

test.each([
  { HTTPS_PROXY: 'proxy.test:8080' },
  { HTTPS_PROXY: 'HTTP://proxy.test:8080' },
  { HTTPS_PROXY: '', https_proxy: PROXY },
  { HTTPS_PROXY: PROXY, https_proxy: 'other.test', NO_PROXY: 'a.test', no_proxy: '*' },
])('%j names the proxy', (env) => {
  expect(proxyFor(new URL('https://corp.test'), env)).toBe(PROXY);
});

test.each(['socks5://me:synthetic@proxy.test', 'http://me:synthetic%@proxy.test', 'http://a b'])(
  '%s is refused without being shown, and is not gone round',
  (HTTPS_PROXY) => {
    const choose = () => proxyFor(new URL('https://corp.test'), { HTTPS_PROXY });
    expect(choose).toThrow(/^HTTPS_PROXY is not(?!.*synthetic).*add corp.test to NO_PROXY/);
  },
);

test('a request signs in to the proxy, and a refusal is told at once without the password', async () => {
  const proxy = http.createServer().listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  const tunnels: unknown[] = [];
  let closed: Promise<unknown> | undefined;
  proxy.on('connect', ({ url, headers }, socket) => {
    tunnels.push([url, headers['proxy-authorization']]);
    // It would wait for another attempt on the same connection.
    socket.resume().write('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    closed = once(socket, 'end').then(() => socket.end());
  });
  jest.replaceProperty(process, 'env', {
    HTTPS_PROXY: `me:synthetic%40@127.0.0.1:${(proxy.address() as AddressInfo).port}`,
  });
  const url = new URL('https://workspace.localhost/api');
  const error = await new Transport()
    .send({ method: 'GET', url, repeatable: true })
    .catch((it: Error) => it.message);
  jest.restoreAllMocks();
  await closed;
  proxy.close();
  expect(error).toMatch(/^(?!.*synthetic).*407 Proxy Authentication Required/);
  expect(tunnels).toEqual([['workspace.localhost:443', `Basic ${btoa('me:synthetic@')}`]]);
});
