import { createServer as createTcpServer } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { credentialsOf, proxyFor } from '../../../src/sources/archive/proxy.js';
import { startArchive } from '../../support/archive-server.js';
import { tempDir } from '../../support/data.js';
import { basic, certificate, listen, startProxy } from '../../support/proxy.js';
import { analyzed, bgptrace } from '../../support/run.js';
import { hasTool } from '../../support/tools.js';

const PATH = '/rrc00/2021.01/updates.20210101.0000.gz';

const fetched = ({ url }, env, ...flags) =>
  bgptrace(['fetch', url + PATH, '--cache-dir', tempDir(), ...flags], { env: { PATH: process.env.PATH, ...env } });

describe.runIf(hasTool('openssl'))('HTTPS', () => {
  test.each([
    ['user:p%40ss', 'user:p@ss'],
    ['user:100%', 'user:100%'],
    ['user', 'user:'],
  ])('goes through CONNECT, as %s', async (written, wanted) => {
    const { file, tls } = certificate();
    const archive = await startArchive({ [PATH]: 'data' }, tls);
    const proxy = await startProxy(archive, { wanted });
    const { status } = await fetched(archive, { NODE_EXTRA_CA_CERTS: file, https_proxy: `${written}@${proxy.host}` });
    expect([status, proxy.seen]).toEqual([0, [new URL(archive.url).host]]);
    expect(archive.requests.map(({ headers }) => headers['proxy-authorization'])).toEqual([undefined]);
  });

  test('goes through a proxy that itself speaks HTTPS', async () => {
    const { file, tls } = certificate();
    const archive = await startArchive({ [PATH]: 'data' }, tls);
    const proxy = await startProxy(archive, { tls });
    const { status } = await fetched(archive, { NODE_EXTRA_CA_CERTS: file, https_proxy: `https://${proxy.host}` });
    expect([status, proxy.seen.length]).toEqual([0, 1]);
  });

  test('an untrusted certificate is tried once, and the advice works', async () => {
    const { file, tls } = certificate();
    const archive = await startArchive({ [PATH]: 'data' }, tls);
    const proxy = await startProxy(archive);
    for (const env of [{}, { https_proxy: proxy.host }]) {
      const { status, stderr } = await fetched(archive, env);
      expect([status, stderr]).toEqual([1, expect.stringMatching(/not trusted.*NODE_EXTRA_CA_CERTS[^(]*$/)]);
    }
    expect(proxy.seen).toHaveLength(1);
    expect((await fetched(archive, { NODE_EXTRA_CA_CERTS: file })).status).toBe(0);
  });

  test('a certificate for another name is tried once', async () => {
    const { file, tls } = certificate('DNS:other.example');
    const archive = await startArchive({ [PATH]: 'data' }, tls);
    const proxy = await startProxy(archive);
    const { status, stderr } = await fetched(archive, { NODE_EXTRA_CA_CERTS: file, https_proxy: proxy.host });
    expect([status, stderr, proxy.seen.length]).toEqual([1, expect.stringContaining('TLS failed'), 1]);
  });
});

describe.each(['http', 'https'])('a proxy for %s', (scheme) => {
  const archiveAt = async () => ({ url: (await startArchive()).url.replace('http', scheme) });

  test('that answers 407 is asked once, and its password is not shown', async () => {
    const archive = await archiveAt();
    const proxy = await startProxy(archive, { wanted: 'user:right' });
    const { status, stderr } = await fetched(archive, { all_proxy: `user:wrong@${proxy.host}` });
    expect([status, proxy.seen.length]).toEqual([1, 1]);
    expect(stderr).toMatch(/answered 407 .*; check the user and password/);
    expect(stderr).not.toMatch(/wrong|again/);
  });

  test.each([
    ['stays silent', () => {}, /does not answer/],
    ['hangs up', (socket) => socket.once('data', () => socket.destroy()), /was cut/],
  ])('that %s is given up', async (_, onConnection, cause) => {
    const all_proxy = await listen(createTcpServer(onConnection));
    const { status, stderr } = await fetched(await archiveAt(), { all_proxy }, '--stall-timeout', '1s');
    expect([status, stderr]).toEqual([1, expect.stringMatching(cause)]);
  });
});

test.each([
  ['192.0.2.7', '192.0.2.0/24', true],
  ['192.0.3.7', '192.0.2.0/24', false],
  ['192.0.2.7', '2.7', false],
  ['192.0.2.7', '192.0.2.0/33, ::/0, 192.0.2.0/', false],
  ['[2001:db8::1]', 'a.example,2001:db8::/32', true],
  ['[2001:db8::1]', '2001:db8:0::1', true],
  ['[2001:db8::1]', '[2001:db8::1]', true],
  ['data.example.', 'example', true],
  ['data.example', '0.0.0.0/0', false],
])('%s with no_proxy=%s is exempt: %s', (host, no_proxy, isExempt) => {
  const env = { all_proxy: 'http://proxy.example', no_proxy };
  expect(proxyFor(new URL(`https://${host}/`), env) === undefined).toBe(isExempt);
});

test('a password is sent as UTF-8, and one that breaks the address is not shown', () => {
  expect(credentialsOf(new URL('http://jürg:%zz@proxy.example'))).toEqual({ 'proxy-authorization': basic('jürg:%zz') });
  const env = { all_proxy: 'http://user:12/secret@proxy.example' };
  expect(() => proxyFor(new URL('https://a.example/'), env)).toThrow(/^all_proxy is not an address; in a password/);
});

test('a file that was served incomplete is fetched again by the next run, which completes it', async () => {
  const trace = new Trace();
  for (let i = 0; i < 50; i++) trace.announce(1_609_459_200 + i, { ip: '192.0.2.1', asn: 1 }, `10.0.${i}.0/24`, '1');
  const whole = gzipSync(trace.bytes(), { level: 0 });
  const archive = await startArchive({ [PATH]: whole.subarray(0, 2000) });
  const options = { cacheDir: tempDir(), db: join(tempDir(), 'a.db') };
  expect((await analyzed(archive.url + PATH, options)).damage).toBeGreaterThan(0);
  archive.files[PATH] = whole;
  expect(await analyzed(archive.url + PATH, options)).toMatchObject({ damage: 0, classes: { unknown: 50 } });
  await analyzed(archive.url + PATH, options);
  expect(archive.requests).toHaveLength(2);
});
