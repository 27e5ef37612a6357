import { execFileSync } from 'node:child_process';
import { beforeAll, describe, expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { storedUpdates } from '../../../src/api/history.js';
import { report } from '../../../src/api/report.js';
import { withDatabase } from '../../../src/store/database.js';
import { dataPath, describeWithData } from '../../support/data.js';
import { analyzed, bgptrace, tempFile } from '../../support/run.js';
import { HOUR, iso, T } from './support.js';

/** A clique of 1, 2 and 3. Each has a regional customer, 10, 20 or 30, and all have stubs. 10 and 20 peer. */
function smallInternet() {
  const paths = [];
  const stubsOf = (asn) => Array.from({ length: asn < 10 ? 6 : 3 }, (_, i) => `${asn * 1000 + i}`);
  const coneOf = (asn) => [...stubsOf(asn), ...(asn < 10 ? coneOf(asn * 10) : [])].map((rest) => `${asn} ${rest}`);
  for (const top of [1, 2, 3]) {
    const fromAbove = [...stubsOf(top), ...[1, 2, 3].filter((other) => other !== top).flatMap(coneOf)];
    const fromRegional = [...stubsOf(top * 10), ...fromAbove.map((path) => `${top} ${path}`)];
    paths.push(...fromRegional.map((path) => `${top * 10 ** 5} ${top * 10} ${path}`));
  }
  paths.push(...coneOf(20).map((path) => `100000 10 ${path}`), '300000 30 6695 20 20001');
  const peers = Object.fromEntries(
    [1, 2, 3].map((top) => [top * 10 ** 5, { ip: `192.0.2.${top}`, asn: top * 10 ** 5 }]),
  );
  const prefixes = manyPrefixes(paths.length);
  const trace = new Trace().rib(
    T,
    paths.map((path, i) => [peers[path.split(' ')[0]], prefixes[i], path]),
  );
  return { trace, peer: peers[300000] };
}

const verdicts = (db, asn) =>
  Object.fromEntries(
    report('links', { db, asn }).map((row) => [row.neighbour_asn, `${row.relationship} ${row.source}`]),
  );

describe('a small Internet', () => {
  test('has its providers, peers and customers, whether they are stored or worked out by the reader', async () => {
    const { db } = await analyzed(smallInternet().trace);
    const expected = { 2: 'provider paths', 10: 'peer paths', 6695: 'peer paths', 20001: 'customer paths' };
    expect(verdicts(db, 20)).toMatchObject(expected);
    expect(verdicts(db, 1)).toMatchObject({ 2: 'peer paths', 3: 'peer paths', 10: 'customer paths' });
    const stored = report('links', { db });
    expect(
      withDatabase(db, 'write', (open) => open.prepare('DELETE FROM map_relationships').run()).changes,
    ).toBeGreaterThan(30);
    expect(report('links', { db })).toEqual(stored);
  });

  test('learns nothing from a leak of two hours, or from a forged link', async () => {
    const { trace, peer } = smallInternet();
    const routes = { '11.0.0.0/8': '300000 30 3 1 10 20 20001', '12.0.0.0/8': '300000 30 3 1 10 20002' };
    for (const [prefix, path] of Object.entries(routes)) trace.announce(T + 60, peer, prefix, path);
    const { db } = await analyzed(trace.withdraw(T + 2 * HOUR, peer, Object.keys(routes)));
    expect(verdicts(db, 10)).toMatchObject({ 20: 'peer paths', 20002: 'unknown null' });
  });

  test.each([
    ['of the right date overrides the paths', '20231101', 'customer file'],
    ['that is years off only fills gaps', '20150101', 'peer paths'],
  ])('a file %s', async (_, date, verdict) => {
    const { trace, peer } = smallInternet();
    const { db } = await analyzed(trace.announce(T + 60, peer, '12.0.0.0/8', '300000 30 3 1 10 77'));
    const file = tempFile('10|20|-1\n77|10|-1\n', `${date}.as-rel.txt`);
    expect((await bgptrace(['attach', file, '--db', db])).status).toBe(0);
    expect(verdicts(db, 10)).toMatchObject({ 20: verdict, 77: 'provider file', 1: 'provider paths' });
  });
});

describeWithData('the map of three RouteViews days', () => {
  let db;
  beforeAll(async () => {
    ({ db } = await analyzed(['routeviews-2008', 'incidents/youtube-2008'].map(dataPath)));
  }, 600_000);

  test("decides most links that CAIDA's file has too, and agrees with it", () => {
    const stated = new Map();
    const text = execFileSync('bzip2', ['-dc', dataPath('side/20080101.as-rel.txt.bz2')], { maxBuffer: 1 << 26 });
    for (const [, a, b, kind] of `${text}`.matchAll(/^(\d+)\|(\d+)\|(0|-1)/gm)) {
      stated.set(`${a} ${b}`, kind === '0' ? 'peer' : 'customer');
      stated.set(`${b} ${a}`, kind === '0' ? 'peer' : 'provider');
    }
    const statedOf = (row) => stated.get(`${row.asn} ${row.neighbour_asn}`);
    const shared = report('links', { db }).filter(statedOf);
    const decided = shared.filter(({ relationship }) => relationship !== 'unknown');
    expect(shared.length).toBeGreaterThan(50_000);
    expect(decided.length / shared.length).toBeGreaterThan(0.9);
    expect(decided.filter((row) => row.relationship === statedOf(row)).length / decided.length).toBeGreaterThan(0.97);
  });

  test("has a link's first and last sight as the updates show them", () => {
    const sights = {};
    for (const { time, as_path: path } of storedUpdates({ db, asPath: '_39010_' })) {
      const hops = path.split(' ').map(Number);
      for (const [i, asn] of hops.entries())
        if (asn > 0 && asn !== 39010 && [hops[i - 1], hops[i + 1]].includes(39010))
          sights[asn] = [sights[asn]?.[0] ?? iso(time), iso(time)];
    }
    const rows = report('links', { db, asn: 39010 });
    expect(rows.length).toBeGreaterThan(10);
    expect(Object.fromEntries(rows.map((row) => [row.neighbour_asn, [row.first_seen, row.last_seen]]))).toEqual(sights);
  });

  test('does not take the hijack of YouTube for normal', () => {
    expect(report('owners', { db, prefix: '208.65.153.0/24' })).toMatchObject([
      { origin_asn: 17557, first_seen: '2008-02-24T18:47:57Z', peers: 42, normal: false },
      { origin_asn: 36561, first_seen: '2008-02-24T20:07:25Z' },
    ]);
  });
});
