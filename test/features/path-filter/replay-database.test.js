import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { replay } from '../../../src/api/replay.js';
import { DAY, HOUR, parseTime } from '../../../src/base/time.js';
import { replayTable } from '../../../src/features/path-filter/run-replay.js';
import { VIEWS } from '../../../src/features/path-filter/views/columns.js';
import { withDatabase } from '../../../src/store/database.js';
import { dataPath, describeWithData, expected } from '../../support/data.js';
import { analyzed, tempFile } from '../../support/run.js';

const T = parseTime('2021-01-01');
const A = { ip: '203.0.113.1', asn: 1 };
const B = { ip: '203.0.113.2', asn: 2 };
const K_ROOT = '193.0.14.129';
const NET = '193.0.14.0/24';
const OTHER = '10.0.0.0/24';

/** Seeded, accepted and rejected, then observed, reachable and filtered seconds. */
const figures = (db, target = K_ROOT, options = {}) => Object.values(replay({ db, target, ...options })[0]).slice(2);
const withRib = (time = T) => new Trace().rib(time, [[A, NET, '1 25152']]);
const until = (trace, time) => trace.withdraw(time, B, OTHER);

async function replayed(trace, target, options) {
  return figures((await analyzed(trace, options)).db, target);
}

describe('the start', () => {
  test('a RIB gives the filter, and shows a peer that has no route', async () => {
    const trace = new Trace().rib(T, [
      [A, NET, '1 25152'],
      [B, OTHER, '2 9'],
    ]);
    trace.announce(T + 10, A, NET, '1 666').announce(T + 30, A, NET, '1 25152');
    const { db } = await analyzed(until(trace.announce(T + 60, B, NET, '2 666'), T + 100));
    expect(figures(db, K_ROOT, { peerAsn: 1 })).toEqual([0, 1, 1, 100, 100, 80]);
    expect(figures(db, K_ROOT, { peerIp: B.ip })).toEqual([0, 0, 1, 100, 40, 0]);
    expect(figures(db, '2001:7fd::1')).toEqual([0, 0, 0, 0, 0, 0]);
  });

  test('with --start, the routes live at that instant are the starting routes', async () => {
    const trace = withRib()
      .announce(T + 10, A, NET, '1 3 25152')
      .announce(T + 80, A, NET, '1 25152');
    expect(await replayed(until(trace, T + 100), K_ROOT, { start: T + 50 })).toEqual([0, 0, 1, 50, 50, 30]);
  });

  test('a later dump corrects a route and gives it no trust; one that changes nothing is not stored', async () => {
    const trace = until(withRib(), T + 50).rib(T + 100, [[A, NET, '1 25152']]);
    until(trace, T + 150).rib(T + 200, [[A, NET, '1 666']]);
    until(trace, T + 250).rib(T + 300, [[A, OTHER, '1 9']]);
    const { db, query } = await analyzed(until(trace, T + 400));
    expect(figures(db)).toEqual([0, 0, 0, 400, 300, 200]);
    expect(query('SELECT DISTINCT time - ? AS at FROM watched_events', T).map(({ at }) => at)).toEqual([0, 200, 300]);
  });
});

test('a peer with a partial feed is pointed out', async () => {
  const trace = new Trace().rib(T, [
    [A, NET, '1 25152'],
    [B, OTHER, '2 9'],
  ]);
  const targets = replayTable({ db: (await analyzed(trace)).db });
  expect(targets.notes.at(-1)).toContain('1 of 2 peers never had a route');
});

test('IPv6: a more-specific hijack of a root server', async () => {
  const trace = new Trace().rib(T, [[A, '2001:7fd::/32', '1 25152']]).announce(T + 10, A, '2001:7fd::/48', '1 666');
  const { db } = await analyzed(until(trace.withdraw(T + 60, A, '2001:7fd::/32'), T + 100));
  expect(figures(db, '2001:7fd::1')).toEqual([0, 0, 1, 100, 100, 60]);
  expect(replay({ db, view: 'rejected' })).toMatchObject([
    { prefix: '2001:7fd::/48', reason: 'more-specific, new origin' },
  ]);
});

test('only unicast routes that cover a target, or lie in a watched prefix, are kept', async () => {
  const kept = ['10.0.0.0/8', '10.1.0.0/16', '10.1.2.0/24', '172.17.5.0/24', '193.0.14.0/23'];
  const trace = new Trace().announce(T, A, [...kept, '10.2.0.0/16', '0.0.0.0/0', '193.0.14.0/25'], '1 9');
  trace.announce(T, A, NET, '1 9', { multicast: true });
  const { query } = await analyzed(trace, { watch: ['10.1.0.0/16'], watchFile: tempFile('172.16.0.0/12 lab\n') });
  expect(query('SELECT prefix FROM watched_events').map((row) => row.prefix)).toEqual(kept);
});

test('a renumbering: each address is a target for its own days', async () => {
  const day = parseTime('2023-11-27');
  const trace = new Trace().rib(day - DAY, [
    [A, '199.9.14.0/24', '1 394353'],
    [A, '170.247.170.0/24', '1 394353'],
  ]);
  const { db } = await analyzed(until(trace, day + 5 * DAY));
  const rows = replay({ db, target: 'b.root-servers.net' }).slice(0, 2);
  expect(rows.map((row) => [row.target, row.reachable_filtered_seconds / DAY])).toEqual([
    ['199.9.14.201', 4],
    ['170.247.170.2', 5],
  ]);
});

describe('faults of the collector', () => {
  test('a session drop is not observed until the route is sent again', async () => {
    const trace = withRib()
      .drop(T + 100, A)
      .up(T + 200, A)
      .announce(T + 230, A, NET, '1 25152');
    expect(await replayed(until(trace, T + 1000))).toEqual([0, 1, 0, 870, 870, 870]);
  });

  test('or until the transfer ends without it', async () => {
    const trace = withRib()
      .drop(T + 100, A)
      .up(T + 200, A)
      .announce(T + 230, A, OTHER, '1 9')
      .endOfRib(T + 240, A);
    expect(await replayed(until(trace, T + 1000))).toEqual([0, 0, 0, 860, 100, 100]);
  });

  test('or to the end, if the peer never comes back', async () => {
    expect(await replayed(until(withRib().drop(T + 100, A), T + 1000))).toEqual([0, 0, 0, 100, 100, 100]);
  });

  test('an inferred reset hides the silence before it, and loses no route that it sends', async () => {
    const table = [NET, ...manyPrefixes(2000)];
    const trace = new Trace().rib(
      T,
      table.map((prefix) => [A, prefix, '1 25152']),
    );
    trace.withdraw(T + HOUR - 200, A, '10.255.0.0/24').announce(T + HOUR, A, table, '1 25152');
    const seconds = 2 * HOUR - 200;
    expect(await replayed(until(trace, T + 2 * HOUR))).toEqual([0, 1, 0, seconds, seconds, seconds]);
  });

  test('over five minutes between files is a gap; silence in a file is none', async () => {
    const files = (pause) => [until(withRib(), T + 1000), until(until(new Trace(), T + 1000 + pause), T + 2000)];
    expect(await replayed(files(300))).toEqual([0, 0, 0, 2000, 2000, 2000]);
    const { db } = await analyzed(files(301));
    const warnings = [];
    expect(figures(db, K_ROOT, { onWarning: (text) => warnings.push(text) })).toEqual([0, 0, 0, 1699, 1699, 1699]);
    expect(warnings).toEqual([expect.stringContaining('gaps of 5m1s')]);
  });
});

test('a database that was extended file by file replays as one that was made in one run', async () => {
  const step = fc.oneof(
    {
      weight: 4,
      arbitrary: fc.constantFrom('1 9', '1 2 9').map((path) => (trace, at) => trace.announce(at, A, NET, path)),
    },
    fc.constantFrom(
      (trace, at) => trace.withdraw(at, A, NET),
      (trace, at) => trace.drop(at, A),
      (trace, at) => trace.up(at, A),
      (trace, at) => trace.rib(at, [[A, NET, '1 7']]),
    ),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 12, maxLength: 12 }), async (steps) => {
      const trace = withRib();
      for (const [i, add] of steps.entries())
        until(add(until(trace, T + 200 * i + 100), T + 200 * i + 150), T + 200 * i + 190);
      const files = [0, 800, 1600].map((from) => tempFile(trace.bytes(T + from, T + from + 800)));
      const whole = await analyzed(files);
      const { db } = await analyzed(files[0]);
      for (const file of files.slice(1)) await analyzed(file, { db });
      const options = { target: K_ROOT, view: 'paths', period: 1000, admitAfter: 300 };
      expect(replay({ db, ...options })).toEqual(replay({ db: whole.db, ...options }));
    }),
    { numRuns: 10 },
  );
});

describe('shards of time, merged', () => {
  const trace = withRib()
    .announce(T + 900, A, NET, '1 666')
    .announce(T + 3000, A, NET, '1 25152');
  until(trace, T + 3500);

  async function merged(firstEnd, secondStart) {
    const first = await analyzed(trace, { end: firstEnd });
    const second = await analyzed(trace, { start: secondStart });
    withDatabase(first.db, 'write', (db) => {
      db.prepare('ATTACH ? AS shard').run(second.db);
      db.exec(
        'INSERT INTO spans SELECT * FROM shard.spans; INSERT INTO watched_events SELECT * FROM shard.watched_events',
      );
    });
    return figures(first.db);
  }

  test('a later shard’s starting routes get no trust, and a quiet boundary is no gap', async () => {
    expect(await merged(T + 2000, T + 2000)).toEqual([0, 1, 1, 3500, 3500, 1400]);
  });

  test('time that no shard counted is a gap', async () => {
    expect(await merged(T + 1000, T + 2000)).toEqual([0, 1, 1, 2400, 2400, 1400]);
  });
});

test('each collector has its own peers and its own span', async () => {
  const { db } = await analyzed(until(withRib(), T + 100), { collectors: ['one'] });
  await analyzed(until(withRib(T + DAY), T + DAY + 30), { collectors: ['two'], db });
  expect([figures(db)[3], figures(db, K_ROOT, { collector: 'two' })[3]]).toEqual([130, 30]);
});

test('a trace from before July 2002 warns that the gTLD list may be wrong', async () => {
  const { db } = await analyzed(withRib(parseTime('2001-04-06')));
  const warnings = (target) => {
    const all = [];
    replay({ db, target, onWarning: (text) => all.push(text) });
    return all;
  };
  expect([warnings('root'), warnings('gtld')]).toEqual([[], [expect.stringContaining('gTLD list may be wrong')]]);
});

describeWithData('six days of RouteViews in February 2008', () => {
  const YOUTUBE = '208.65.153.238';
  let db;
  let query;
  beforeAll(async () => {
    ({ db, query } = await analyzed(dataPath('routeviews-2008-dns.mrt.gz'), { watch: [YOUTUBE], inferResets: false }));
  });

  test.each(Object.keys(VIEWS))('the view %s has the columns that it declares', (view) => {
    const { columns, rows } = replayTable({ db, view });
    expect(Object.keys(rows[0])).toEqual(Object.keys(columns));
  });

  test.each([0, 1])('agrees with the independent implementation, setting %i', (i) => {
    const { period_seconds: period, admit_after_seconds: admitAfter, targets } = expected().replay[i];
    expect(replay({ db, period, admitAfter, target: targets.map((row) => row.target) })).toMatchObject(targets);
  });

  test('the hijack of YouTube is the first rejected route, with the peers that took it on trust', () => {
    const [top] = replay({ db, view: 'rejected' });
    expect(top).toMatchObject({
      prefix: '208.65.153.0/24',
      origin_asn: 17557,
      reason: 'more-specific, new origin',
      start: '2008-02-24T18:47:57Z',
    });
    const firstRoutes = query(
      `SELECT peer_ip, as_path, min(watched_events.rowid) FROM watched_events JOIN named_peers USING (peer_id)
       WHERE kind = 'announce' AND prefix LIKE '208.65.15%' GROUP BY peer_id`,
    );
    const seeded = firstRoutes.filter((row) => row.as_path.endsWith(' 17557')).map((row) => row.peer_ip);
    expect(top.taken_on_trust_by.split(' ').sort()).toEqual(seeded.sort());
  });

  test('the rpki verifier never admits it, though accept does', () => {
    const vrpFile = tempFile('ASN,IP Prefix,Max Length,Trust Anchor\nAS36561,208.65.152.0/22,24,arin\n');
    const origins = (options) =>
      new Set(replay({ db, target: YOUTUBE, view: 'delays', ...options }).map((row) => row.as_path.split(' ').at(-1)));
    expect(origins({})).toEqual(new Set(['36561', '17557']));
    expect(origins({ vrpFile })).toEqual(new Set(['36561']));
    expect(origins({ vrpFile, period: HOUR, admitAfter: 0 })).toEqual(new Set(['36561']));
  });
});
