import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, sep } from 'node:path';
import fc from 'fast-check';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { Archive } from '../../../src/sources/archive/archive.js';
import { Cache, defaultCacheDir } from '../../../src/sources/archive/cache.js';
import { proxyFor } from '../../../src/sources/archive/proxy.js';
import { startArchive } from '../../support/archive-server.js';
import { tempDir } from '../../support/data.js';

const PATH = '/rrc00/2021.01/updates.20210101.0000.gz';
const TEXT = Array.from({ length: 4000 }, (_, i) => String(i).padStart(5)).join('');

afterEach(() => vi.unstubAllEnvs());

async function setUp(files = { [PATH]: TEXT }) {
  const server = await startArchive(files);
  const cacheDir = tempDir();
  const warnings = [];
  const open = (options) => {
    const archive = new Archive({ cacheDir, retryDelay: 0.005, onWarning: (w) => warnings.push(w), ...options });
    onTestFinished(() => archive.close());
    return archive;
  };
  const get = async (path = PATH, options = {}) => {
    const [file] = open(options).urls([server.url + path]);
    const local = await file.local();
    return local && readFileSync(local, 'latin1');
  };
  const ranges = () => server.requestsFor(PATH).map(({ headers }) => headers.range);
  const drafts = () => readdirSync(join(cacheDir, '_unfinished')).map((name) => join(cacheDir, '_unfinished', name));
  return { server, warnings, open, get, ranges, drafts };
}

/** Leaves the first half of a file in the cache, as a run that was interrupted does. */
async function interrupt({ server, get, drafts }, path = PATH) {
  server.fail(path, 'stall');
  const stop = new AbortController();
  const stopped = get(path, { signal: stop.signal });
  await vi.waitFor(() => expect(readFileSync(drafts()[0])).toHaveLength(10000), { timeout: 20_000 });
  stop.abort(new Error('stopped'));
  await expect(stopped).rejects.toThrow('stopped');
}

test('downloads a dated file once, and says who is asking', async () => {
  const { server, get, drafts } = await setUp();
  expect([await get(), await get()]).toEqual([TEXT, TEXT]);
  expect(server.requests.map(({ headers }) => headers['user-agent'])).toEqual([expect.stringMatching(/^bgptrace\/\d/)]);
  expect(drafts()).toEqual([]);
});

test('resumes after a cut and after a stall', async () => {
  const { server, get, ranges } = await setUp();
  server.fail(PATH, 'cut', 'silence', 'stall');
  expect(await get(PATH, { stallTimeout: 0.5 })).toBe(TEXT);
  expect(ranges()).toEqual([undefined, 'bytes=10000-', 'bytes=10000-', 'bytes=15000-']);
});

test('goes on for as long as each try brings more', async () => {
  const { server, get } = await setUp();
  server.fail(PATH, ...Array(9).fill('cut'));
  expect(await get()).toBe(TEXT);
});

test.each([
  ['ignores the range', 'no-range'],
  ['refuses the range', 416],
  ['sends another range', { status: 206, headers: { 'content-range': 'bytes 5-9/20000' }, body: 'wrong' }],
])('starts again if the server %s', async (_, fault) => {
  const { server, get } = await setUp();
  server.fail(PATH, 'cut', fault);
  expect(await get()).toBe(TEXT);
});

test('resumes what an interrupted run left', async () => {
  const run = await setUp();
  await interrupt(run);
  expect(await run.get()).toBe(TEXT);
  expect(run.ranges()).toEqual([undefined, 'bytes=10000-']);
  expect(run.drafts()).toEqual([]);
});

test('never joins halves of two versions', async () => {
  const run = await setUp({ '/latest.gz': TEXT });
  await interrupt(run, '/latest.gz');
  run.server.files['/latest.gz'] = TEXT.replaceAll(' ', '-');
  expect(await run.get('/latest.gz')).toBe(TEXT.replaceAll(' ', '-'));
});

test('waits as long as Retry-After says', async () => {
  const { server, get } = await setUp();
  server.fail(PATH, { status: 503, headers: { 'retry-after': '1' } });
  expect(await get()).toBe(TEXT);
  expect(server.requests[1].time - server.requests[0].time).toBeGreaterThanOrEqual(1000);
});

test.each([
  [Array(7).fill(503), /updates\.20210101\.0000\.gz: the server answered 503 Service Unavailable \(tried 7 times\)/],
  [[403], /403 Forbidden$/],
  [[{ status: 429, headers: { 'retry-after': '7200' } }], /asks for a pause of 2h/],
  [[{ status: 200, headers: { 'content-type': 'text/html' }, body: '<h1>Log in</h1>' }], /a web page/],
  [Array(6).fill({ status: 302, headers: { location: PATH } }), /redirects more than 5 times/],
])('fails with the cause, and caches nothing (%#)', async (faults, message) => {
  const { server, get } = await setUp();
  server.fail(PATH, ...faults);
  await expect(get()).rejects.toThrow(message);
  expect(await get()).toBe(TEXT);
});

test('follows a redirect on the same server only', async () => {
  const { server, get } = await setUp();
  const other = await startArchive({ [PATH]: TEXT });
  server.fail('/moved', { status: 301, headers: { location: PATH } });
  server.fail('/away', { status: 301, headers: { location: other.url + PATH } });
  expect(await get('/moved')).toBe(TEXT);
  await expect(get('/away')).rejects.toThrow(/redirects to another server/);
  expect(other.requests).toEqual([]);
});

test('a missing file is asked for again, and stays missing offline', async () => {
  const { server, get } = await setUp({});
  expect([await get(), await get('/never.gz')]).toEqual([undefined, undefined]);
  server.files[PATH] = TEXT;
  expect(await get()).toBe(TEXT);
  await server.close();
  expect(await get('/never.gz')).toBeUndefined();
  await expect(get('/other.gz')).rejects.toThrow(/connection was refused/);
});

test('a file without a date in its name is checked for changes', async () => {
  const { server, get, warnings } = await setUp({ '/latest.gz': 'old' });
  expect([await get('/latest.gz'), await get('/latest.gz')]).toEqual(['old', 'old']);
  expect(server.requests[1].headers).toHaveProperty('if-none-match');
  server.files['/latest.gz'] = 'new';
  expect(await get('/latest.gz')).toBe('new');
  await server.close();
  expect(await get('/latest.gz')).toBe('new');
  expect(warnings).toEqual([expect.stringMatching(/may be out of date/)]);
});

test('downloads ahead of the reader, three at a time, and holds a failure until its turn', async () => {
  const paths = Array.from({ length: 12 }, (_, i) => `/updates.20210101.00${10 + i}.gz`);
  const { server, open } = await setUp(Object.fromEntries(paths.map((path) => [path, TEXT])));
  server.fail(paths[11], 403);
  const files = open().urls(paths.map((path) => server.url + path));
  await files[1].local();
  await vi.waitFor(() => expect(files[10].cached()).toBeDefined(), { timeout: 20_000 });
  expect(files[0].cached()).toBeUndefined();
  expect(server.mostAtOnce).toBeLessThanOrEqual(3);
  await expect(files[11].local()).rejects.toThrow(/403/);
});

test('several runs can fetch one file into one cache at once', async () => {
  const { server, get, drafts } = await setUp();
  server.fail(PATH, 'cut', 'cut', 'cut');
  expect(await Promise.all([get(), get(), get(), get()])).toEqual(Array(4).fill(TEXT));
  expect(drafts()).toEqual([]);
});

test('names a cache that cannot be written', async () => {
  const { get } = await setUp();
  const cacheDir = join(tempDir(), 'file');
  writeFileSync(cacheDir, '');
  await expect(get(PATH, { cacheDir })).rejects.toThrow(/cannot use the cache in .*--cache-dir/);
});

test('no address maps outside the cache', () => {
  const cache = new Cache(tempDir());
  const piece = fc.constantFrom('..', '.', '/', '\\', '%2e', '%2f', '%5c', '%00', 'a', ':', '?', '+');
  const check = (host, pieces) =>
    cache.pathOf(new URL(`http://${host}/${pieces.join('')}`)).startsWith(cache.folder + sep);
  fc.assert(fc.property(fc.constantFrom('..', 'localhost', '[::1]:80'), fc.array(piece), check), { numRuns: 1000 });
});

test('the cache follows XDG_CACHE_HOME', () => {
  expect(defaultCacheDir({ XDG_CACHE_HOME: '/var/c' })).toBe(join('/var/c', 'bgptrace'));
  expect(defaultCacheDir({ XDG_CACHE_HOME: 'relative' })).toBe(join(homedir(), '.cache', 'bgptrace'));
  expect(defaultCacheDir({ CACHE_DIRECTORY: '/var/cache/a:/var/cache/b' })).toBe('/var/cache/a');
});

test('goes through the proxy that the environment names', async () => {
  const { server, get } = await setUp({});
  const proxy = await startArchive({ [PATH]: TEXT });
  vi.stubEnv('http_proxy', proxy.url);
  vi.stubEnv('no_proxy', 'none.invalid');
  expect(await get()).toBe(TEXT);
  expect(proxy.requests.map(({ target }) => target)).toEqual([server.url + PATH]);
  expect(server.requests).toEqual([]);
});

test('chooses a proxy as curl does', () => {
  const url = new URL('https://data.example.net/');
  expect(proxyFor(url, { HTTPS_PROXY: 'proxy.example:3128' })).toBe('http://proxy.example:3128');
  expect(proxyFor(url, { http_proxy: 'http://proxy.example' })).toBeUndefined();
  for (const no_proxy of ['*', 'a.example, .example.net', 'example.net', 'data.example.net:443']) {
    expect(proxyFor(url, { all_proxy: 'http://proxy.example', no_proxy })).toBeUndefined();
  }
  expect(proxyFor(url, { all_proxy: 'http://proxy.example', no_proxy: 'ample.net' })).toBe('http://proxy.example');
  expect(() => proxyFor(url, { all_proxy: 'socks5://proxy.example' })).toThrow('all_proxy must name an HTTP proxy');
});
