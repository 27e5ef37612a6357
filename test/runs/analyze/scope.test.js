import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { seeded } from '../../../fixtures/random.js';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { history, incidents, replay, report, storedUpdates } from '../../../src/index.js';
import { dataFiles, dataPath, describeWithData, tempDir } from '../../support/data.js';
import { analyzed, bgptrace, query, tempFile } from '../../support/run.js';
import { DAY, episode, found, HOUR, hijacked, internet, OURS, PEERS, T0 } from './scope-world.js';

const ROUTE_REFRESH = 5;

const near = (prefix) => ({ prefix, includeSub: true, includeSuper: true });
const updatesIn = (db, filters) => [...storedUpdates({ db, ...filters })].map((one) => JSON.stringify(one)).sort();
const prefixesIn = (db) => [...new Set(Array.from(storedUpdates({ db }), ({ prefix }) => prefix))].sort();
const frameOf = (db) => ({
  sessions: query(
    db,
    'SELECT ip, asn, time, event, source FROM session_events JOIN peers ON peers.id = peer_id ORDER BY 1, 2, 3, 4',
  ),
  peers: query(db, 'SELECT ip, asn, table_known FROM peers ORDER BY 1, 2'),
  spans: query(db, 'SELECT * FROM spans'),
  gaps: report('gaps', { db }),
});

describe('a scoped run of a random trace', () => {
  const SCOPE = [OURS, '2001:db8:10::/44', '10.1.2.3/32'];
  const POOLS = [
    [
      OURS,
      '198.51.101.0/24',
      '198.51.0.0/16',
      '198.0.0.0/8',
      '0.0.0.0/0',
      '10.1.2.0/24',
      '198.51.104.0/24',
      '198.51.96.0/22',
    ],
    ['10.1.3.0/24', '11.0.0.0/8', '203.0.113.0/24', '10.1.2.4/32', OURS],
    ['2001:db8:10::/44', '2001:db8:1f::/48', '2001:db8::/32', '2001:db8:20::/44', '2a00::/12', '2001:db9::/32'],
  ];

  function randomTrace(seed) {
    const random = seeded(seed);
    const pick = (items) => items[Math.floor(random() * items.length)];
    const trace = new Trace();
    const route = (peer) => ({ path: `${peer.asn} ${pick([7, 8])} ${pick([500, 501])}`, med: pick([0, 0, 1]) });
    const withId = (peer, prefix) => (peer === PEERS[4] ? `${prefix}#${pick([1, 2])}` : prefix);
    const some = (peer, pool) => [...new Set([pick(pool), pick(pool)])].map((prefix) => withId(peer, prefix));
    const dump = (time) =>
      trace.rib(
        time,
        POOLS.flat()
          .filter((prefix, i, all) => all.indexOf(prefix) === i)
          .flatMap((prefix) =>
            PEERS.filter(() => random() < 0.3).map((peer) => [peer, withId(peer, prefix), route(peer)]),
          ),
      );
    if (seed % 2) dump(T0);
    for (let i = 0, time = T0 + 1; i < 400; i++, time += pick([0, 1, 1, 20, 90, random() < 0.1 ? 900 : 2])) {
      const [peer, dice] = [pick(PEERS), random()];
      const options = { local: random() < 0.03, multicast: random() < 0.05 };
      if (dice < 0.6) trace.announce(time, peer, some(peer, pick(POOLS)), route(peer), options);
      else if (dice < 0.9) trace.withdraw(time, peer, some(peer, pick(POOLS)), options);
      else if (dice < 0.93) trace.drop(time, peer);
      else if (dice < 0.95) trace.up(time, peer);
      else if (dice < 0.97) trace.endOfRib(time, peer, pick([0, 1]));
      else if (dice < 0.99) trace.message(time, peer, ROUTE_REFRESH, Buffer.of(0, 1, pick([1, 2]), 1));
      else dump(time++);
    }
    return trace;
  }

  test.each([1, 2, 3, 4, 5, 6])('has the updates, tables and sessions of the full run, seed %i', async (seed) => {
    const trace = randomTrace(seed);
    const [file, end] = [tempFile(trace), trace.records.at(-1).time];
    const full = await analyzed(file, { inferResets: false });
    const options = { inferResets: false, prefix: SCOPE, jobs: seed === 1 ? 2 : 1 };
    const first = await analyzed(file, { ...options, end: seed > 3 ? (T0 + end) / 2 : undefined });
    const { db } = await analyzed(file, { ...options, db: first.db });
    expect(updatesIn(db).length).toBeGreaterThan(100);
    expect(updatesIn(db)).toEqual(updatesIn(full.db, near(SCOPE)));
    expect(frameOf(db)).toEqual(frameOf(full.db));
    for (const target of SCOPE)
      expect(history(target, { db, view: 'routes' })).toEqual(history(target, { db: full.db, view: 'routes' }));
  });

  test('keeps the same from text as from MRT', async () => {
    const lines = (await bgptrace(['dump', tempFile(randomTrace(2))])).stdout;
    const file = tempFile(lines, 'updates.txt');
    const [full, scoped] = [await analyzed(file, { inferResets: false }), await analyzed(file, { prefix: SCOPE })];
    expect(updatesIn(scoped.db)).toEqual(updatesIn(full.db, near(SCOPE)));
  });
});

describe('the scope of an AS', () => {
  test('has its prefixes from every origin, and from before it first announced them', async () => {
    const [peer] = PEERS;
    const trace = new Trace()
      .withdraw(T0, peer, OURS)
      .announce(T0 + 1, peer, '198.51.101.0/24', '101 666')
      .announce(T0 + 2, peer, '10.0.0.0/24', '101 500 600')
      .announce(T0 + 3, peer, [OURS, '0.0.0.0/0'], '101 500')
      .announce(T0 + 4, peer, '2001:db8::/32', '101 500 {1,2}');
    const { db, updates } = await analyzed(trace, { originAsn: 500 });
    expect(prefixesIn(db)).toEqual(['0.0.0.0/0', OURS, '198.51.101.0/24', '2001:db8::/32']);
    expect(updates).toBe(5);
  });

  test('takes from --map a prefix that the inputs show only in other hands', async () => {
    const { db: map } = await analyzed(hijacked());
    const later = episode(new Trace(), T0 + DAY, '203.0.113.0/24', '8 666');
    expect(await found((await analyzed(later, { originAsn: 500, map })).db, { all: true })).toEqual([
      'hijack 203.0.113.0/24',
    ]);
    const db = join(tempDir(), 'none.db');
    await expect(analyzed(later, { originAsn: 500, db })).rejects.toThrow('the inputs show no prefix of AS500');
    expect(existsSync(db)).toBe(false);
  });

  test('cannot be found in a pipe', async () => {
    const { status, stderr } = await bgptrace(['analyze', '-', '--origin-asn', 'AS500'], {
      cwd: tempDir(),
      input: hijacked().bytes(),
    });
    expect([status, stderr]).toEqual([2, expect.stringContaining('reads the inputs twice')]);
  });

  test('of a network file has what is listed, and what its AS originates', async () => {
    const network = tempFile(`asns: [500]\nprefixes:\n  - prefix: ${OURS}\n`, 'network.yml');
    const { db } = await analyzed(episode(hijacked(), T0 + 3 * HOUR, '192.88.99.0/24', '7 500'), { network });
    expect(prefixesIn(db)).toEqual(['192.88.99.0/24', '198.51.101.0/24']);
  });
});

describe('the detector in a scoped run', () => {
  const both = async (trace, scope) => {
    const file = tempFile(trace);
    return [(await analyzed(file)).db, (await analyzed(file, scope)).db];
  };

  test('judges a new origin by all of the opening RIB dump', async () => {
    const [full, db] = await both(episode(hijacked(), T0 + 3 * HOUR, '198.51.102.0/24', '8 700'), { prefix: OURS });
    const all = await incidents({ db, all: true });
    const verdicts = (rows) => rows.map(({ id, score, cause }) => [id, score, cause]);
    expect(verdicts(all)).toEqual(verdicts(await incidents({ db: full, all: true, kind: 'hijack' })));
    expect(JSON.stringify(all)).not.toMatch(/link to AS\d+ is new/);
    expect(all.find((one) => one.suspect_asn === 700).reasons).toContain('neighbours');
    expect(await found(db)).toContain('hijack 198.51.101.0/24');
  });

  test('calls no link new, since other prefixes may have had it', async () => {
    const trace = internet();
    for (const peer of PEERS) trace.announce(T0 + 60, peer, '203.0.113.0/24', `${peer.asn} 8 9 500`);
    for (const db of await both(episode(trace, T0 + 2 * DAY, '198.51.101.0/24', '8 9 500'), { prefix: OURS }))
      expect(await found(db, { all: true, prefix: OURS })).toEqual([]);
  });

  test('nor does a whole run of the updates that `dump --prefix` has printed', async () => {
    const trace = new Trace();
    for (const peer of PEERS) trace.announce(T0, peer, OURS, `${peer.asn} 7 500`);
    for (const peer of PEERS) trace.announce(T0, peer, '203.0.113.0/24', `${peer.asn} 8 9 500`);
    const file = tempFile(episode(trace, T0 + 2 * DAY, OURS, '8 9 500', '7 500'));
    const { stdout } = await bgptrace(['dump', file, '--prefix', OURS]);
    const { db, updates } = await analyzed(tempFile(stdout, 'lines.txt'));
    expect([updates, await found(db, { all: true })]).toEqual([15, []]);
  });

  test('finds an outage only of an AS whose prefixes are all in scope', async () => {
    const trace = new Trace();
    for (const peer of PEERS) trace.announce(T0, peer, [OURS, ...manyPrefixes(9, 1)], `${peer.asn} 7 500`);
    episode(trace, T0 + 2 * HOUR, OURS, undefined, '7 500');
    expect(await found((await analyzed(trace, { prefix: OURS })).db, { all: true })).toEqual([]);
    episode(trace, T0 + 5 * HOUR, [OURS, ...manyPrefixes(9, 1)], undefined, '7 500');
    expect(await found((await analyzed(trace, { originAsn: 500 })).db, { all: true })).toEqual([
      expect.stringMatching(/^outage/),
    ]);
  });

  test("takes a slow first table for old routes, and does not infer a transfer from the scope's", async () => {
    const late = { ip: '192.0.2.9', asn: 109 };
    const trace = internet().up(T0 + 2 * HOUR, late);
    trace.announce(T0 + 2 * HOUR, late, OURS, '109 7 500');
    trace.announce(T0 + 2 * HOUR, late, '198.51.0.0/16', '109 8 600');
    for (const [i, prefix] of manyPrefixes(20).entries()) trace.announce(T0 + 2 * HOUR + i, late, prefix, '109 8 600');
    trace.announce(T0 + 2 * HOUR + 20, late, '198.51.103.0/24', '109 666');
    for (const db of await both(trace, { prefix: OURS })) expect(await found(db, { all: true })).toEqual([]);

    const storm = new Trace().rib(
      T0,
      manyPrefixes(4096).map((prefix) => [late, prefix, '109 600']),
    );
    storm.announce(T0 + HOUR, late, manyPrefixes(2048), '109 600').withdraw(T0 + 2 * HOUR, late, OURS);
    expect((await analyzed(storm, { prefix: '10.0.0.0/13' })).classes).toEqual({ duplicate: 2048 });
  });
});

describe('a scoped database', () => {
  const scoped = async (scope = { prefix: OURS }) => (await analyzed(hijacked(), scope)).db;
  const later = () => episode(new Trace(), T0 + DAY, OURS, '7 500');

  test('takes no run with another scope or none, and a whole one takes no scope', async () => {
    const [db, whole] = [await scoped(), await scoped({})];
    for (const other of [{}, { prefix: '198.51.100.0/23' }, { prefix: OURS, originAsn: 500 }])
      await expect(analyzed(later(), { db, ...other })).rejects.toThrow(`is scoped to ${OURS}, and a run`);
    await expect(analyzed(later(), { db: whole, prefix: OURS })).rejects.toThrow('holds all routes, and a run scoped');
    expect((await analyzed(later(), { db, prefix: ['198.51.101.0/24', '198.51.100.1/22'] })).updates).toBe(10);
    await expect(analyzed(later(), { prefix: [] })).rejects.toThrow('the scope is empty');
  });

  test('is no map, takes no monitor, and merges only with its like', async () => {
    const db = await scoped();
    await expect(analyzed(later(), { map: db })).rejects.toThrow('its map would make other routes seem new');
    const monitor = await bgptrace(['monitor', '--db', db, '--follow', tempDir()], { timeout: 20_000 });
    expect(monitor.stderr).toContain(`is scoped to ${OURS}, and a run that keeps all routes`);
    const merged = join(tempDir(), 'merged.db');
    const merge = async (scope) => bgptrace(['merge', merged, db, (await analyzed(later(), scope)).db]);
    expect((await merge({})).stderr).toContain('holds all routes, which would mix results');
    expect((await merge({ prefix: OURS })).status).toBe(0);
    expect((await bgptrace(['report', '--db', merged])).stdout).toContain('merged.db is scoped');
  });

  test('says so in every answer, and on stderr beside a format for programs', async () => {
    const db = await scoped();
    const said = /scoped to\s+198\.51\.100\.0\/22/i;
    const run = (words, ...more) => bgptrace([...words.split(' '), '--db', db, ...more]);
    for (const words of [
      'report',
      'report peers',
      'incidents',
      `history ${OURS}`,
      `replay --target ${OURS}`,
      'recovery resets',
    ]) {
      expect((await run(words)).stdout, words).toMatch(said);
      const { stdout, stderr } = await run(words, '--format', 'json');
      expect([Array.isArray(JSON.parse(stdout)), stderr], words).toEqual([true, expect.stringMatching(said)]);
    }
    for (const words of ['dump', `rib --at ${T0 + 60}`]) expect((await run(words)).stderr, words).toMatch(said);
    const [{ id }] = await incidents({ db });
    for (const words of ['report html', `history ${OURS} --format html`, `incidents ${id} --format html`]) {
      const page = join(tempDir(), 'page.html');
      const { status, stderr } = await run(words, '--output', page);
      expect(status, stderr).toBe(0);
      expect(readFileSync(page, 'utf8').replace(/<[^>]+>/g, ''), words).toMatch(said);
    }
    const warnings = [];
    const options = { db, onWarning: (text) => warnings.push(text) };
    report('peers', options);
    history(OURS, options);
    expect([...storedUpdates(options)]).toHaveLength(10);
    replay({ ...options, target: OURS });
    await incidents(options);
    expect(warnings.filter((text) => said.test(text))).toHaveLength(5);
  });

  test('refuses a question about other routes', async () => {
    const db = await scoped();
    const other = '203.0.113.0/24';
    const questions = [`history ${other}`, 'history AS700', `replay --target ${other}`].concat(
      ['report prefixes', 'incidents', 'dump', `rib --at ${T0}`].map((words) => `${words} --prefix ${OURS},${other}`),
    );
    for (const words of questions) {
      const { status, stdout, stderr } = await bgptrace([...words.split(' '), '--db', db]);
      expect([status, stdout, stderr], words).toEqual([1, '', expect.stringContaining('and knows nothing of')]);
    }
    expect(() => replay({ db })).toThrow('name one with --target');
  });
});

describeWithData('a scoped run of real data', () => {
  test.each([
    ['ris-rrc04-2021/*', ['84.205.64.0/20', '2001:7fb::/32', '177.0.0.0/10'], 6],
    ['ribs/jinx.*', ['41.0.0.0/9', '196.0.0.0/10'], 9],
  ])('has the history of the full run: %s', async (pattern, prefix, files) => {
    const inputs = pattern.endsWith('/*')
      ? dataFiles(pattern.replace('*', 'updates*')).slice(0, files)
      : dataFiles(pattern);
    const [full, { db }] = [await analyzed(inputs, { inferResets: false }), await analyzed(inputs, { prefix })];
    expect(updatesIn(db).length).toBeGreaterThan(0);
    expect(updatesIn(db)).toEqual(updatesIn(full.db, near(prefix)));
    expect(frameOf(db)).toEqual(frameOf(full.db));
  });

  test("finds the hijack of YouTube's prefix, and nothing else", async () => {
    const { db } = await analyzed(dataPath('incidents/youtube-2008'), { prefix: '208.65.152.0/22' });
    expect(await incidents({ db, all: true })).toMatchObject([
      { kind: 'hijack', prefix: '208.65.153.0/24', suspect_asn: 17557 },
    ]);
  });
});
