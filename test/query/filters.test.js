// One filter selects the same in every command. What it should select is worked out here, from unfiltered rows.
import { beforeAll, describe, expect, test } from 'vitest';
import { seeded } from '../../fixtures/random.js';
import { Trace } from '../../fixtures/trace.js';
import { recoveryResets } from '../../src/features/recovery/reports/resets.js';
import { simulatePeer } from '../../src/features/recovery/simulation/simulate-peer.js';
import { history, replay, report, storedUpdates } from '../../src/index.js';
import { compileFilters } from '../../src/query/filter-values.js';
import { readSnapshot } from '../../src/query/snapshot.js';
import { dump } from '../../src/runs/dump/dump.js';
import { printRib } from '../../src/runs/dump/rib.js';
import { openHistory } from '../../src/runs/history/open.js';
import { dumpStored } from '../../src/runs/history/stored-dump.js';
import { printStoredRib } from '../../src/runs/history/stored-rib.js';
import { analyzed, tempFile } from '../support/run.js';

const T0 = Date.UTC(2024, 0, 10) / 1000;
const LAST = T0 + 9000;
const PEERS = [
  { ip: '192.0.2.1', asn: 64501 },
  { ip: '192.0.2.2', asn: 64501 },
  { ip: '2001:db8::3', asn: 4_200_000_003 },
];
const ROOT = '198.41.0.0/24';
const IPV4 = ['10.0.0.0/8', '10.1.0.0/16', '10.1.0.0/24', '10.1.1.0/24', ROOT];
const PREFIXES = [...IPV4, '2001:db8::/32', '2001:db8:1::/48'];
const PATHS = ['1 2 3', '1 23 4200000009', '1 5 {7,9}', '1 0', ''];
const LARGE = { type: 32, value: Buffer.from('fa56ea09' + '00000001' + '00000002', 'hex') };

function traceOf(seed) {
  const random = seeded(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const route = () => ({
    path: pick(PATHS),
    communities: pick([undefined, ['1:1'], ['1:2', '65535:65281']]),
    others: pick([[], [LARGE]]),
  });
  const trace = new Trace().rib(
    T0,
    PREFIXES.flatMap((prefix) => PEERS.map((peer) => [peer, prefix, '1 2 3'])),
  );
  for (const [i, peer] of PEERS.entries()) {
    const time = T0 + 100 * (i + 1);
    trace.drop(time, peer).up(time + 10, peer);
    trace.announce(time + 11, peer, IPV4, '1 2 3').endOfRib(time + 12, peer);
  }
  for (let time = T0 + 3000; time < LAST; time += 20) {
    const [peer, prefix] = [pick(PEERS), pick(PREFIXES)];
    if (random() < 0.2) trace.withdraw(time, peer, prefix);
    else trace.announce(time, peer, prefix, route(), { multicast: random() < 0.1 });
  }
  return trace;
}

const among =
  (column, ...values) =>
  (row) =>
    values.includes(row[column]);
const carries = (pattern) => (row) => pattern.test(` ${row.communities} ${row.large_communities} `);
const secondOf = (time) => Date.parse(time) / 1000;

const OF_PEERS = [
  [{ peerIp: '192.0.2.2' }, among('peer_ip', '192.0.2.2')],
  [{ peerIp: ['2001:DB8:0::3', '192.0.2.1'] }, among('peer_ip', '2001:db8::3', '192.0.2.1')],
  [{ peerAsn: 64501 }, among('peer_asn', 64501)],
  [{ peerAsn: 4_200_000_003 }, among('peer_asn', 4_200_000_003)],
  [{ peerAsn: 64501, peerIp: ['192.0.2.1', '2001:db8::3'] }, among('peer_ip', '192.0.2.1')],
  [{ collector: 'TWO' }, among('collector', 'two')],
  [{ collector: ['one'], peerAsn: 64501 }, (row) => row.collector === 'one' && row.peer_asn === 64501],
];
const OF_TIME = [
  [{ start: T0 + 210, end: T0 + 4020 }, ({ time }) => secondOf(time) >= T0 + 210 && secondOf(time) < T0 + 4020],
  [{ end: T0 + 310 }, ({ time }) => secondOf(time) < T0 + 310],
  [{ start: T0 + 240 }, ({ time }) => secondOf(time) >= T0 + 240],
];
const OF_ROUTES = [
  [{ ipVersion: 4 }, among('prefix', ...IPV4)],
  [{ ipVersion: 6 }, ({ prefix }) => prefix?.includes(':')],
  [{ prefix: '10.1.0.0/16' }, among('prefix', '10.1.0.0/16')],
  [{ prefix: '10.1.0.0/16', includeSub: true }, among('prefix', '10.1.0.0/16', '10.1.0.0/24', '10.1.1.0/24')],
  [{ prefix: '2001:db8:1::/48', includeSuper: true }, among('prefix', '2001:db8::/32', '2001:db8:1::/48')],
  [{ prefix: ['10.1.1.1', ROOT] }, among('prefix', '10.0.0.0/8', '10.1.0.0/16', '10.1.1.0/24', ROOT)],
  [{ originAsn: [4_200_000_009, 5] }, among('as_path', '1 23 4200000009', '1 5 {7,9}')],
  [{ originAsn: [0, 3] }, among('as_path', '1 2 3')],
  [{ asPath: ['_2_', '_9_'] }, among('as_path', '1 2 3', '1 5 {7,9}')],
  [{ asPath: '^$' }, among('as_path', '')],
  [{ community: 'no-export' }, carries(/ 65535:65281 /)],
  [{ community: '1:*' }, carries(/ 1:\d /)],
  [{ community: ['4200000009:*:2', '1:1'] }, carries(/ 4200000009:1:2 | 1:1 /)],
  [{ community: '*:*:*', originAsn: 3 }, (row) => carries(/:1:2 /)(row) && row.origin_asn === 3],
];
const NOTHING = ['collector', 'peerIp', 'peerAsn', 'prefix', 'originAsn', 'asPath', 'community'].map((name) => [
  { [name]: [] },
]);

let db;
const files = { one: tempFile(traceOf(1)), two: tempFile(traceOf(2)) };
beforeAll(async () => {
  for (const [name, file] of Object.entries(files)) ({ db } = await analyzed(file, { db, collectors: [name] }));
});

async function printed(filters, print) {
  const rows = [];
  await print({ filters, asLines: false, emit: async (more) => void rows.push(...more) });
  return rows;
}

/** With files, `--collector` does not filter, so only those of the collectors asked for are read. */
async function fromFiles(options, print) {
  const names = [options.collector ?? Object.keys(files)].flat().map((name) => name.toLowerCase());
  const ofOne = (name) => (printing) =>
    print({ inputs: [files[name]], collectors: [name], inferResets: true, jobs: 1 }, printing);
  const rows = [];
  for (const name of names) rows.push(...(await printed(compileFilters(options), ofOne(name))));
  return rows;
}

function fromHistory(options, print) {
  const opened = openHistory(db, compileFilters(options));
  return printed(opened.filters, (printing) => print(opened.history, printing));
}

const DUMPS = {
  files: (options) => fromFiles(options, (reading, printing) => dump(reading, printing, true)),
  database: (options) => fromHistory(options, (stored, printing) => dumpStored(stored, printing, true)),
};
const RIBS = {
  files: (options) => fromFiles(options, (reading, printing) => printRib(reading, printing, LAST)),
  database: (options) =>
    fromHistory(options, (stored, printing) => printStoredRib(stored, { ...printing, at: LAST, warn() {} })),
};

const sorted = (rows, ...columns) => rows.map((row) => JSON.stringify(row, columns.length > 0 ? columns : null)).sort();
const total = (rows, count) => rows.reduce((sum, row) => sum + count(row), 0);
const peersIn = (rows) => [...new Set(sorted(rows, 'collector', 'peer_ip', 'peer_asn'))];

let records;
let routes;
beforeAll(async () => {
  [records, routes] = [await DUMPS.files({}), await RIBS.files({})];
});

describe.each([...OF_PEERS, ...OF_TIME, ...OF_ROUTES])('%j', (options, passes) => {
  /** A withdrawal has no attributes, but reports and `history` give it the origin of its route. */
  const announcements = () => records.filter((row) => row.type === 'announce' && passes(row));

  test('dump', async () => {
    const wanted = records.filter(passes);
    expect(wanted.length).toBeGreaterThan(0);
    expect(wanted.length).toBeLessThan(records.length);
    for (const read of Object.values(DUMPS)) expect(sorted(await read(options))).toEqual(sorted(wanted));
  });

  test('history and storedUpdates', () => {
    const columns = ['collector', 'peer_ip', 'prefix', 'as_path', 'class'];
    const told = ['0.0.0.0/0', '::/0'].flatMap((target) => history(target, { db, view: 'updates', ...options }));
    for (const updates of [told, [...storedUpdates({ db, ...options })]]) {
      const announced = updates.filter((row) => row.as_path !== null);
      expect(sorted(announced, ...columns)).toEqual(sorted(announcements(), ...columns));
    }
  });

  test.each(['peers', 'prefixes', 'origins', 'timeline'])('report %s', (name) => {
    const announced = (row) => row.updates - row.withdrawal - row.duplicate_withdrawal;
    expect(total(report(name, { db, ...options }), announced)).toBe(announcements().length);
  });
});

test.each([...OF_PEERS, ...OF_ROUTES])('%j: rib and report tables', async (options, passes) => {
  const wanted = routes.filter(passes);
  for (const read of Object.values(RIBS)) expect(sorted(await read(options))).toEqual(sorted(wanted));
  expect(total(report('tables', { db, ...options }), (row) => row.ipv4_routes + row.ipv6_routes)).toBe(wanted.length);
});

const resets = (options) => readSnapshot(db, compileFilters(options), recoveryResets).transfers.rows;

test.each([...OF_PEERS, ...OF_TIME])('%j: recovery resets and report transfers', (options, passes) => {
  const wanted = peersIn(resets({}).filter((row) => passes({ ...row, time: row.start })));
  expect(wanted).not.toEqual([]);
  expect(peersIn(resets(options))).toEqual(wanted);
  expect(peersIn(report('transfers', { db, ...options }))).toEqual(wanted);
});

test.each(OF_PEERS)('%j: replay', (options, passes) => {
  expect(peersIn(replay({ db, view: 'peers', ...options }))).toEqual(peersIn(records.filter(passes)));
});

test.each(OF_PEERS.filter(([{ collector }]) => !collector))('%j: recovery simulate', async (options, passes) => {
  const choice = { ...compileFilters(options), damage: { errors: ['mixed'], probabilities: [0.1] } };
  const plan = { schemes: ['full'], encodingRatios: [5], rounds: 1, runs: 1, seed: 1, saltRounds: 1, workers: 1 };
  const warnings = [];
  const reading = { inputs: [files.one], jobs: 1, onWarning: (message) => warnings.push(message) };
  expect(passes((await simulatePeer(reading, choice, plan)).setup)).toBe(true);
  const chosen = PEERS.filter(({ ip, asn }) => passes({ peer_ip: ip, peer_asn: asn }));
  expect(Number(/of (\d+) peers/.exec(warnings.join())?.[1] ?? 1)).toBe(chosen.length);
});

test.each(NOTHING)('%j selects nothing', (options) => {
  expect([...storedUpdates({ db, ...options })]).toEqual([]);
  expect(total(report('summary', { db, ...options }), (row) => row.count)).toBe(0);
  if (options.collector ?? options.peerIp ?? options.peerAsn)
    expect(() => replay({ db, ...options })).toThrow(/has no such peer/);
});

test('a collector that the database lacks is refused, even beside one that it has', () => {
  const options = { db, collector: ['one', 'twa'] };
  for (const ask of [() => report('peers', options), () => history('AS3', options), () => replay(options)])
    expect(ask).toThrow(/has no collector twa; it has one, two; did you mean two\?/);
});
