import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../fixtures/trace.js';
import { tempDir } from '../support/data.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../support/run.js';

const T = 1_600_000_000;
const DAY = 86_400;
const PEER = { ip: '192.0.2.1', asn: 64500 };
const PREFIXES = manyPrefixes(6000);
const [OPEN, NOTIFICATION, ROUTE_REFRESH] = [1, 3, 5];

/** The first 100 routes are marked NO_LLGR. */
const routeOf = (i) => ({ path: `64500 ${1 + Math.floor(i / 10)}`, communities: i < 100 ? ['65535:7'] : undefined });
const withRib = () =>
  new Trace().rib(
    T,
    PREFIXES.map((prefix, i) => [PEER, prefix, routeOf(i)]),
  );

/** Against the RIB: 5,850 routes unchanged, 100 changed, 50 gone and 30 added. */
function sendTable(trace, time) {
  for (let i = 0; i < 5850; i += 10) trace.announce(time, PEER, PREFIXES.slice(i, i + 10), routeOf(i));
  trace.announce(time, PEER, [...PREFIXES.slice(5850, 5950), ...manyPrefixes(30, 7000)], '64500 9');
  return trace.endOfRib(time, PEER);
}

function open(restartSeconds, nBit, staleSeconds, families = [0, 1, 1, 0x80]) {
  const gracefulRestart = [
    64,
    2 + families.length,
    (nBit ? 0x40 : 0) | (restartSeconds >> 8),
    restartSeconds,
    ...families,
  ];
  const capabilities = [...gracefulRestart, 71, 7, 0, 1, 1, 0, 0, staleSeconds >> 8, staleSeconds];
  return Buffer.of(
    4,
    0xfb,
    0xf4,
    0,
    90,
    192,
    0,
    2,
    1,
    capabilities.length + 2,
    2,
    capabilities.length,
    ...capabilities,
  );
}

/** A day with one reset, whose drop is at T + 1000. */
function dayWithReset(downtime, trace = withRib()) {
  sendTable(trace.drop(T + 1000, PEER).up(T + 1000 + downtime, PEER), T + 1001 + downtime);
  return trace.endOfRib(T + DAY - 1, PEER).sort();
}

const byScheme = (rows) => Object.fromEntries(rows.map((row) => [row.scheme, row]));
const resets = async (db, ...flags) => byScheme(await rowsOf(['recovery', 'resets', '--db', db, ...flags]));
const resetsIn = async (trace, ...flags) => resets((await analyzed(trace)).db, ...flags);

let file;
let db;
beforeAll(async () => {
  file = tempFile(dayWithReset(60));
  ({ db } = await analyzed(file));
});

describe('recovery resets', () => {
  test('says why routes were not kept', async () => {
    const hardReset = withRib().message(T + 1000, PEER, NOTIFICATION, Buffer.of(6, 9, 6, 2));
    const reasons = [];
    for (const trace of [dayWithReset(60), dayWithReset(121), dayWithReset(60, hardReset)]) {
      const { stdout } = await bgptrace(['recovery', 'resets', '--total', '--db', (await analyzed(trace)).db]);
      reasons.push(stdout.replaceAll('\n', ' ').match(/longer than the Restart Time|Hard Reset/g));
    }
    expect(reasons).toEqual([null, ['longer than the Restart Time'], ['Hard Reset']]);
  });

  test('prices a logged reset', async () => {
    const { full, gr } = await resets(db);
    // An UPDATE is 23 bytes, its attributes 24, or 31 with the community, and a prefix 4.
    const packed = 585 * 47 + 10 * 7 + 5850 * 4;
    expect(full).toMatchObject({
      ...{ downtime_seconds: 60, unchanged: 5850, changed: 100, added: 30, gone: 50, unknown: 0, timers: 'options' },
      ...{ overhead_bytes: packed, full_unpacked_bytes: 5850 * 51 + 100 * 7, sent_bytes: packed + 47 + 130 * 4 },
    });
    expect(gr).toMatchObject({ kept: true, saved_route_seconds: 5950 * 60, stale_routes: 6000, stale_wrong: 150 });
  });

  test('does not say that graceful restart kept the routes of a peer that never offered it', async () => {
    const trace = withRib();
    for (const time of [T + 1, T + 1060])
      trace.message(time, PEER, OPEN, Buffer.of(4, 0xfb, 0xf4, 0, 90, 192, 0, 2, 1, 0));
    const { db: plain } = await analyzed(dayWithReset(60, trace));
    const lost = { kept: false, basis: 'measured', saved_route_seconds: 0, restart_seconds: null, stale_seconds: null };
    expect(await resets(plain)).toMatchObject({ gr: lost, llgr: lost, frtr: { kept: true, basis: 'supposed' } });
    const { stdout } = await bgptrace(['recovery', 'resets', '--db', plain]);
    expect(stdout.replaceAll('\n', ' ')).toMatch(/Measured: .* Supposed: .*OPEN did not offer it/);
    const supposed = { kept: true, basis: 'supposed', saved_route_seconds: 5950 * 60 };
    expect(await resets(plain, '--suppose-offered')).toMatchObject({ gr: supposed, llgr: supposed });
    // This trace has no OPEN at all.
    expect((await resets(db)).gr).toMatchObject(supposed);
    expect((await resets(db, '--total')).gr).toMatchObject({ transfers_kept: 1, transfers_supposed: 1 });
  });

  test.each([
    [[T + 1, T + 1060], 'measured'],
    [[T + 1], 'supposed'],
    [[T + 1060], 'supposed'],
  ])('with OPENs at %j, that the routes were kept is %s', async (times, basis) => {
    const trace = withRib();
    for (const time of times) trace.message(time, PEER, OPEN, open(120, false, 0));
    const { db: opened } = await analyzed(dayWithReset(60, trace));
    expect((await resets(opened)).gr).toMatchObject({ kept: true, basis });
    const { stdout } = await bgptrace(['recovery', 'resets', '--db', opened]);
    expect(/what\sthe\sOPENs\soffered/.test(stdout)).toBe(basis === 'measured');
  });

  test("does not take an earlier session's OPEN for a measurement", async () => {
    const trace = withRib();
    for (const time of [T + 1, T + 9010]) trace.message(time, PEER, OPEN, open(120, false, 0));
    sendTable(
      dayWithReset(60, trace)
        .drop(T + 9000, PEER)
        .up(T + 9010, PEER),
      T + 9011,
    ).sort();
    expect((await resetsIn(trace, '--total')).gr).toMatchObject({ transfers_kept: 2, transfers_supposed: 2 });
  });

  test('says that route seconds are supposed, also where the routes were not kept to the end', async () => {
    const { db: late } = await analyzed(dayWithReset(200));
    expect((await resets(late, '--total')).gr).toMatchObject({ transfers_kept: 0, transfers_supposed: 1 });
    const { stdout } = await bgptrace(['recovery', 'resets', '--db', late, '--scheme', 'gr']);
    expect(stdout.replaceAll('\n', ' ')).toContain('route seconds under gr are supposed');
  });

  test('shows a person no share of routes that are all unknown', async () => {
    const { db: first } = await analyzed(sendTable(new Trace().up(T, PEER), T + 1));
    const { stdout } = await bgptrace(['recovery', 'resets', '--db', first]);
    expect(stdout).toMatch(/initial +- +5,980 +- +- /);
    expect((await resets(first)).full.unchanged_share).toBe(0);
  });

  test('supposes long-lived graceful restart only on request', async () => {
    const trace = withRib();
    const body = Buffer.of(4, 0xfb, 0xf4, 0, 90, 192, 0, 2, 1, 10, 2, 8, 64, 6, 0, 120, 0, 1, 1, 0x80);
    for (const time of [T + 1, T + 1500]) trace.message(time, PEER, OPEN, body);
    const { db: short } = await analyzed(dayWithReset(500, trace));
    expect((await resets(short)).llgr).toMatchObject({
      kept: false,
      basis: 'measured',
      saved_route_seconds: 5950 * 120,
    });
    expect(await resets(short, '--suppose-offered')).toMatchObject({
      gr: { kept: false, basis: 'measured' },
      llgr: { kept: true, basis: 'supposed' },
    });
  });

  test('agrees with the simulator on the same two tables', async () => {
    const estimates = await resets(db);
    const outage = ['--from', T + 999, '--to', T + 1100, '--runs', 4, '--no-store'];
    const rows = await rowsOf(['recovery', 'simulate', file, ...outage]);
    expect(rows).toHaveLength(8);
    for (const { scheme, overhead_bytes: bytes, wrong_routes: wrong } of rows) {
      expect(wrong).toBe(180);
      expect(Math.abs(estimates[scheme].overhead_bytes / bytes - 1), scheme).toBeLessThan(0.1);
    }
  });

  test('takes timers from the OPEN of the session that ended, before the options', async () => {
    const trace = withRib().message(T + 1, PEER, OPEN, open(30, false, 20));
    trace.message(T + 1060, PEER, OPEN, open(900, false, 900));
    const { gr, llgr, frtr } = await resetsIn(dayWithReset(60, trace), '--restart-time', '1h');
    expect(gr).toMatchObject({ timers: 'open', restart_seconds: 30, kept: false, saved_route_seconds: 5950 * 30 });
    expect(llgr.saved_route_seconds).toBe(5850 * 50 + 100 * 30);
    expect(frtr).toMatchObject({ timers: 'options', restart_seconds: 3600, kept: true });
    expect((await resets(db, '--restart-time', '30s')).gr.kept).toBe(false);
  });

  test.each([
    ['a NOTIFICATION without the N bit', false, [4, 0], 'plain', false],
    ['a NOTIFICATION with it', true, [4, 0], 'plain', true],
    ['a Hard Reset', true, [6, 9, 6, 4], 'hard-reset', false],
  ])('after %s', async (_, nBit, body, notification, kept) => {
    const trace = withRib().message(T + 1, PEER, OPEN, open(120, nBit, 0));
    trace.message(T + 1000, PEER, NOTIFICATION, Buffer.from(body));
    expect((await resetsIn(dayWithReset(60, trace))).gr).toMatchObject({ notification, kept });
  });

  test.each([
    ['no family', [], 0],
    ['the F bit clear', [0, 1, 1, 0], 5950 * 60],
  ])('with %s in the OPENs, only the schemes with their own timer keep the routes', async (_, families, seconds) => {
    const trace = withRib();
    for (const time of [T + 1, T + 1060]) trace.message(time, PEER, OPEN, open(120, false, 0, families));
    const { gr, frtr } = await resetsIn(dayWithReset(60, trace));
    expect(gr).toMatchObject({ kept: false, saved_route_seconds: seconds });
    expect(frtr).toEqual({ ...(await resets(db)).frtr, stale_seconds: 0 });
  });

  test('says that one round of FRTR leaves some routes wrong', async () => {
    const { stdout } = await bgptrace(['recovery', 'resets', '--db', db]);
    expect(stdout.replaceAll('\n', ' ')).toContain('leaves some routes wrong: about 9.2%');
  });

  test('claims nothing for routes that it had not seen before', async () => {
    const trace = dayWithReset(60, new Trace().announce(T, PEER, PREFIXES.slice(100, 110), routeOf(100)));
    const { db: partial } = await analyzed(trace);
    const { full } = await resets(partial);
    expect(full).toMatchObject({ table_known: false, unchanged: 10, added: null, unknown: 5970, overhead_bytes: 87 });
    expect((await bgptrace(['recovery', 'resets', '--db', partial])).stdout).toMatch(/only partly known/);
  });

  test('prices a refresh', async () => {
    const marker = (subtype) => [PEER, ROUTE_REFRESH, Buffer.of(0, 1, subtype, 1)];
    const trace = sendTable(withRib().message(T + 500, ...marker(1)), T + 501).message(T + 502, ...marker(2));
    const { refresh, riblt } = await resetsIn(trace);
    expect(refresh).toMatchObject({ kind: 'refresh', unchanged: 5850, gone: 50, round_trips: 1, packed_saving: 0 });
    expect(riblt.packed_saving).toBeGreaterThan(0.8);
  });

  test('adds up, and is the same when the trace is read in two runs', async () => {
    const trace = dayWithReset(60);
    sendTable(trace.drop(T + 9000, PEER).up(T + 9010, PEER), T + 9011).sort();
    const { db: once } = await analyzed(trace);
    const { db: twice } = await analyzed(trace.bytes(0, T + 1100));
    await analyzed(trace.bytes(T + 1100), { db: twice });
    const rows = await rowsOf(['recovery', 'resets', '--db', once, '--scheme', 'frtr']);
    expect(await rowsOf(['recovery', 'resets', '--db', twice, '--scheme', 'frtr'])).toEqual(rows);
    expect((await resets(once, '--total', '--limit', '1')).frtr).toMatchObject({
      transfers: 2,
      overhead_bytes: rows[0].overhead_bytes + rows[1].overhead_bytes,
      saved_route_seconds: 5950 * 60 + 5980 * 10,
    });
  });
});

describe('recovery budget', () => {
  test("breaks even where a day's digests cost what its resets save", async () => {
    const { full, frtr } = await resets(db);
    const digests = 4 * (19 + 5 + 8 + 1024);
    const [packed, unpacked] = await rowsOf(['recovery', 'budget', '--db', db]);
    expect(packed).toMatchObject({ counting: 'packed', resets_per_day: 1, routes: 5980 });
    const breakEven = (table) => Math.round((DAY * digests) / (table - frtr.overhead_bytes));
    expect(packed.break_even_seconds).toBe(breakEven(full.full_packed_bytes));
    expect(unpacked.break_even_seconds).toBe(breakEven(full.full_unpacked_bytes));
  });

  test("gives the dissertation's 19 minutes, and its 0.909 where faults come a tenth as often as rounds", async () => {
    const flags = ['--resets-per-day', 1, '--digest-share', 0.013, '--interval', '1d', '--fault-rate', 0.1];
    const [row] = await rowsOf(['recovery', 'budget', ...flags]);
    expect(row.break_even_seconds / 60).toBeCloseTo(19, 1);
    expect(row.consistency_ratio).toBeCloseTo(0.909, 3);
    expect(row.frtr_consistency_ratio).toBeCloseTo(0.908 / 1.008, 3);
  });
});

describe('recovery simulate', () => {
  const quick = ['--scheme', 'frtr', '--runs', 2];

  test('stores what it prints, in a database that analyze can then use', async () => {
    const fresh = join(tempDir(), 'new.db');
    const rows = await rowsOf(['recovery', 'simulate', file, ...quick, '--encoding-ratio', '5,8', '--db', fresh]);
    expect(rows.map((row) => row.encoding_ratio)).toEqual([5, 8]);
    await analyzed(file, { db: fresh });
    expect(await rowsOf(['recovery', 'simulations', '--db', fresh])).toMatchObject([{ id: 1, routes: 5980, runs: 2 }]);
    expect(await rowsOf(['recovery', 'simulations', 1, '--db', fresh])).toEqual(rows);
  });

  test('takes the size of a digest and the shape of the tree, and stores them', async () => {
    const fresh = join(tempDir(), 'new.db');
    const sizes = ['--digest-size', 500, '--tree-branches', 8, '--tree-depth', 3];
    const rows = await rowsOf([
      'recovery',
      'simulate',
      file,
      ...quick,
      '--scheme',
      'digest-tree',
      ...sizes,
      '--db',
      fresh,
    ]);
    expect(rows.map((row) => row.storage_bytes)).toEqual([8 * 500, 4 * (5980 + 8 + 64 + 512)]);
    expect((await bgptrace(['recovery', 'simulations', 1, '--db', fresh])).stdout).toContain(
      '8 branches and a depth of 3',
    );
  });

  test("leaves another program's file alone", async () => {
    const other = tempFile('notes', 'notes.db');
    const { status, stdout } = await bgptrace(['recovery', 'simulate', file, ...quick, '--db', other]);
    expect([status, stdout, readFileSync(other, 'utf8')]).toEqual([1, '', 'notes']);
  });

  test.each([
    [['--probability', '1.5'], 2, /--probability: "1.5" is not a number from 0 to 1/],
    [['--scheme', 'bloom'], 2, /--scheme: "bloom" is not one of full/],
    [['--from', T], 2, /both --from and --to/],
    [['--from', T + 9, '--to', T], 2, /must come after/],
    [['--peer-asn', 1], 1, /no routes .* 192\.0\.2\.1 \(AS64500\)/],
    [['--at', T + 1030], 1, /no peer has routes at 2020-09-13T12:43:50Z/],
  ])('refuses %j in one line', async (flags, status, reason) => {
    const cwd = tempDir();
    const result = await bgptrace(['recovery', 'simulate', file, ...flags], { cwd });
    expect(result.status).toBe(status);
    expect(result.stderr.trim().split('\n')).toEqual([expect.stringMatching(reason)]);
    expect(existsSync(join(cwd, 'bgptrace.db'))).toBe(false);
  });
});
