import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { HOUR } from '../../../src/base/time.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, classesIn, query, tempFile } from '../../support/run.js';
import { busyTrace, PEERS, ROOT, reportsOf, T0 } from '../cluster/traces.js';
import { at, busyFiles, hourly, merged, P, Q, replayOf, resetsOf, shard, steady } from './shards.js';

describe('shards by time', () => {
  test('that each read from the beginning give the rows of one run, wherever they are cut and however merged', async () => {
    // A cut within the transfers at ten past each hour would leave them incomplete.
    const cut = fc.integer({ min: 1, max: 3 * HOUR - 60 }).filter((time) => time % HOUR < 590 || time % HOUR > 2400);
    const cuts = fc.uniqueArray(cut, { minLength: 2, maxLength: 3, selector: (time) => Math.floor(time / 60) });
    await fc.assert(
      fc.asyncProperty(fc.nat(), cuts, async (seed, times) => {
        const files = busyFiles(seed);
        const edges = [0, ...times.sort((a, b) => a - b), 3 * HOUR];
        const parts = [];
        for (const [i, end] of edges.slice(1).entries()) parts.push(await shard(files, edges[i], end));
        // Only cuts at midnight leave a day's path changes whole.
        const expected = reportsOf(await shard(files, 0, 3 * HOUR), ['unstable']);
        const [first, second, ...rest] = parts;
        for (const inputs of [parts, parts.toReversed(), [second, merged([...rest, first])]])
          expect(reportsOf(merged(inputs), ['unstable'])).toEqual(expected);
      }),
      { numRuns: 6, endOnFailure: true },
    );
  });

  test('give the replay and the resets of one run', async () => {
    const files = busyFiles(3);
    const [a, b, c] = await hourly(files);
    const [one, whole] = [await shard(files, 0, 3 * HOUR), merged([b, merged([c, a])])];
    expect(await replayOf(whole)).toEqual(await replayOf(one));
    expect(await resetsOf(whole)).toEqual(await resetsOf(one));
  });

  test('make an HTML report, which tells of a missing one', async () => {
    const [a, , c] = await hourly(busyFiles(3));
    const output = join(tempDir(), 'report.html');
    expect((await bgptrace(['report', 'html', '--db', merged([c, a]), '--output', output])).status).toBe(0);
    expect(readFileSync(output, 'utf8')).toMatch(/\b1 gap\b/);
  });

  test('show a missing one as a gap and as unobserved, though the next read its files', async () => {
    const [a, b, c] = await hourly(busyFiles(4));
    const holed = merged([c, a]);
    expect(report('gaps', { db: holed })).toMatchObject([{ start: at(HOUR - 10), end: at(2 * HOUR) }]);
    expect(report('timeline', { db: holed, bin: HOUR }).map(({ time }) => time)).toEqual([at(0), at(2 * HOUR)]);
    const observed = async (db) => {
      await replayOf(db);
      return query(db, 'SELECT observed_seconds AS seconds FROM replay_results')[0].seconds;
    };
    const lost = (await observed(merged([a, b, c]))) - (await observed(holed));
    // Less the three seconds of that hour's reset.
    expect(lost).toBe(PEERS.length * (HOUR + 10) - 3);
  });

  test('show even a missing minute', async () => {
    const files = busyFiles(4);
    const db = merged([await shard(files, 0, 120), await shard(files, 180, 300)]);
    expect(report('gaps', { db })).toMatchObject([{ start: at(110), end: at(180) }]);
  });

  test('show a file that its shard lacked, though the next read it on its way', async () => {
    const files = busyFiles(5);
    const db = merged([await shard(files.toSpliced(2, 1), 0, HOUR), await shard(files, HOUR, 2 * HOUR)]);
    expect(report('gaps', { db })).toMatchObject([{ start: at(1490), end: at(3000) }]);
  });

  test('show what an unfinished shard did not reach, and name it', async () => {
    const files = busyFiles(5);
    const warnings = [];
    const short = await shard(files.slice(0, 3), 0, HOUR);
    const db = merged([short, await shard(files, HOUR, 2 * HOUR)], warnings);
    expect(report('gaps', { db })).toMatchObject([{ start: at(2980), end: at(HOUR) }]);
    expect(warnings).toEqual([expect.stringContaining(`${short} has nothing of local for the last 10m20s`)]);
  });

  test('invent no gap where a file is quiet across the cut', async () => {
    const file = tempFile(new Trace().announce(T0, P, ROOT, '1').withdraw(T0 + 1000, P, ROOT));
    expect(report('gaps', { db: merged([await shard(file, 0, 500), await shard(file, 500, 2000)]) })).toEqual([]);
  });

  test("hide no gap behind the next shard's dump", async () => {
    const { trace, dumpAt } = busyTrace(6, 1800);
    const a = await shard([trace.bytes(0, T0 + 900)], 0, 900);
    const b = await shard([dumpAt(T0 + 900), trace.bytes(T0 + 1200)], 900, 1800);
    expect(report('gaps', { db: merged([a, b]) })).toMatchObject([{ start: at(890), end: at(1200) }]);
  });

  test('warn of records beyond a cut that the next shard did not read', async () => {
    const { trace } = busyTrace(6, 1800);
    const late = tempFile(trace.bytes(0, T0 + 911));
    const warnings = [];
    merged([await shard(late, 0, 900), await shard([trace.bytes(T0 + 911)], 900, 1800)], warnings);
    expect(warnings).toEqual([expect.stringContaining(`${late} has records from ${at(900)} on that no shard counted`)]);
  });

  test('end an open conflict at the cut if the next dump lacks it, and join it if not', async () => {
    const table = (other) => [
      [P, '10.0.0.0/24', '1 7'],
      [Q, '10.0.0.0/24', '2 8'],
      [P, '10.0.1.0/24', '1 7'],
      [Q, '10.0.1.0/24', other],
    ];
    const whole = (start, other) =>
      new Trace().rib(T0 + start, table(other)).message(T0 + start + 99, Q, 4, Buffer.alloc(0));
    const parts = [];
    for (const [i, other] of ['2 8', '2 8', '2 7'].entries())
      parts.push(await shard(whole(i * 100, other), i * 100, i * 100 + 100));
    expect(report('conflicts', { db: merged(parts) })).toMatchObject([
      { prefix: '10.0.0.0/24', start: at(0), end: null, seconds: 299, peers: 2 },
      { prefix: '10.0.1.0/24', start: at(0), end: at(200), seconds: 200 },
    ]);
  });

  test('join a conflict across a cut whose dump is stamped a few seconds late', async () => {
    const table = [
      [P, '10.0.0.0/24', '1 7'],
      [Q, '10.0.0.0/24', '2 8'],
    ];
    const updates = tempFile(steady(new Trace(), 1200));
    const a = await shard([new Trace().rib(T0, table), updates], 0, 600);
    const b = await shard([new Trace().rib(T0 + 604, table), updates], 600, 1200);
    expect(report('conflicts', { db: merged([a, b]) })).toMatchObject([{ start: at(0), end: null }]);
  });

  test('that start from a dump forget a withdrawal and a lost session before it', async () => {
    const kept = [P, '10.0.0.0/24', '1 7'];
    const first = new Trace().rib(T0, [kept, [P, ROOT, '1 7'], [Q, ROOT, '2 7']]);
    first.withdraw(T0 + 50, P, ROOT).drop(T0 + 60, Q);
    const rest = new Trace().announce(T0 + 150, P, ROOT, '1 7').up(T0 + 160, Q);
    rest.announce(T0 + 161, Q, ROOT, '2 7');
    const one = await shard([first, rest], 0, 200);
    const db = merged([await shard(first, 0, 100), await shard([new Trace().rib(T0 + 100, [kept]), rest], 100, 200)]);
    expect(classesIn(one)).toEqual({ withdrawal: 1, flap: 1, table_exchange: 1 });
    expect(classesIn(db)).toEqual({ withdrawal: 1, new: 1, table_exchange: 1 });
    expect([one, db].map((of) => report('transfers', { db: of })[0].kind)).toEqual(['reset', 'initial']);
    expect(report('sessions', { db })).toMatchObject([{ downtime_seconds: 100 }]);
  });

  test('pair a drop with an up across a cut, but not across a missing shard', async () => {
    const trace = new Trace().announce(T0, P, ROOT, '1').drop(T0 + 100, P);
    const [a, b, c] = await hourly(tempFile(steady(trace.up(T0 + 2 * HOUR + 100, P), 3 * HOUR)));
    expect(report('sessions', { db: merged([a, b, c]) })).toMatchObject([{ downtime_seconds: 2 * HOUR }]);
    expect(report('sessions', { db: merged([a, c]) })).toMatchObject([{ down: at(100), up: null }]);
  });

  test('observe a peer again that came back without its route in a missing shard', async () => {
    const other = [P, '10.0.0.0/24', '1 7'];
    const first = new Trace().rib(T0, [[P, ROOT, '1 7'], other]).drop(T0 + 100, P);
    const last = new Trace().rib(T0 + HOUR, [other]).withdraw(T0 + HOUR + 50, P, '10.0.0.0/24');
    const db = merged([await shard(first, 0, 101), await shard(last, HOUR, HOUR + 51)]);
    await replayOf(db);
    expect(query(db, 'SELECT * FROM replay_results')).toMatchObject([
      { observed_seconds: 150, reachable_seconds: 100 },
    ]);
  });

  test('take AS 23456 for the four-byte AS at its address, and any other AS for another peer', async () => {
    const trace = new Trace();
    for (const [hour, asn] of [23456, 200_000, 23456, 64999].entries())
      trace.announce(T0 + hour * HOUR, { ip: P.ip, asn }, ROOT, '1');
    const parts = [];
    for (let hour = 0; hour < 4; hour++)
      parts.push(await shard([trace.bytes(T0 + hour * HOUR, T0 + (hour + 1) * HOUR)], hour * HOUR, (hour + 1) * HOUR));
    for (const db of [merged(parts), (await analyzed(trace)).db]) {
      expect(report('peers', { db })).toMatchObject([
        { peer_asn: 200_000, updates: 3 },
        { peer_asn: 64999, updates: 1 },
      ]);
    }
  });

  test("take a peer's state from the latest shard that has it, also through a merged one", async () => {
    const part = (hour, peer, prefixes) =>
      shard(new Trace().announce(T0 + hour * HOUR, peer, prefixes, '1'), hour * HOUR, (hour + 1) * HOUR);
    const [a, b, c] = [await part(0, P, ROOT), await part(1, P, [ROOT, '10.0.0.0/8']), await part(2, Q, ROOT)];
    expect(report('peers', { db: merged([merged([a, c]), b]) })).toMatchObject([
      { peer_ip: P.ip, updates: 3, routes: 2 },
      { peer_ip: Q.ip, updates: 1, routes: 1 },
    ]);
  });
});
