import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { replay } from '../../../src/api/replay.js';
import { HOUR, parseTime } from '../../../src/base/time.js';
import { VIEWS } from '../../../src/features/path-filter/views/columns.js';
import { mergeDatabases } from '../../../src/runs/merge/merge.js';
import { dataPath, describeWithData, tempDir } from '../../support/data.js';
import { analyzed, tempFile } from '../../support/run.js';

const T = parseTime('2021-01-01');
const PEERS = [1, 2].map((asn) => ({ ip: `203.0.113.${asn}`, asn }));
const PREFIXES = ['0.0.0.0/0', '10.0.0.0/16', '10.0.0.0/24', '10.0.0.0/25', '10.0.1.0/24', '2001:db8::/32'];
const TARGETS = ['10.0.0.1', '10.0.0.0/23', '2001:db8::1'];

const everyView = (db, options) => Object.keys(VIEWS).map((view) => replay({ db, view, ...options }));

const route = fc.tuple(fc.constantFrom(...PEERS), fc.constantFrom(...PREFIXES), fc.constantFrom('7', '3 7', '8'));
const step = fc.record({
  wait: fc.constantFrom(0, 0, 0, 1, 40, 200),
  kind: fc.constantFrom('announce', 'announce', 'announce', 'announce', 'withdraw', 'withdraw', 'drop', 'up', 'rib'),
  routes: fc.uniqueArray(route, { minLength: 1, maxLength: 5, selector: ([{ ip }, prefix]) => ip + prefix }),
});

function traceOf(steps) {
  const trace = new Trace();
  let time = T;
  for (const { wait, kind, routes } of steps) {
    const entries = routes.map(([peer, prefix, path]) => [peer, prefix, `${peer.asn} ${path}`]);
    const [[peer, prefix, path]] = entries;
    time += kind === 'rib' ? 100 : wait;
    if (kind === 'rib') trace.rib(time, entries, PEERS);
    else if (kind === 'up') trace.up(time, peer).announce(time, peer, prefix, path).endOfRib(time, peer);
    else if (kind === 'drop') trace.drop(time, peer);
    else if (kind === 'withdraw') trace.withdraw(time, peer, prefix);
    else trace.announce(time, peer, prefix, path);
  }
  return { file: tempFile(trace.withdraw(time + 100, PEERS[0], '192.0.2.0/24')), end: time + 100 };
}

describe('a target that was not watched gives what it gives when watched', () => {
  const options = { target: [...TARGETS, 'a.root-servers.net'], period: 600, admitAfter: 30 };

  test('on any trace, whole or merged from two shards', async () => {
    const property = fc.asyncProperty(
      fc.array(step, { minLength: 10, maxLength: 50 }),
      fc.boolean(),
      async (steps, isCut) => {
        const { file, end } = traceOf(steps);
        const cut = Math.ceil((T + end) / 2);
        const analysis = async (watch) => {
          const shard = async (range) => (await analyzed(file, { watch, jobs: 1, ...range })).db;
          if (!isCut) return shard({});
          const db = join(tempDir(), 'merged.db');
          mergeDatabases(db, [await shard({ end: cut }), await shard({ start: cut })]);
          return db;
        };
        expect(everyView(await analysis([]), options)).toEqual(everyView(await analysis(TARGETS), options));
      },
    );
    await fc.assert(property, { numRuns: 15, endOnFailure: true });
  });

  test('for an AS, which stands for its prefixes', async () => {
    const [peer] = PEERS;
    const trace = new Trace().rib(T, [
      [peer, '10.0.0.0/16', '1 7'],
      [peer, '10.1.0.0/16', '1 8'],
    ]);
    trace.announce(T + 10, peer, '10.0.5.0/24', '1 666').announce(T + 20, peer, ['10.0.5.0/25', '10.2.0.0/24'], '1 7');
    trace.withdraw(T + 100, peer, '10.0.5.0/24');
    const dbOf = async (watch) => (await analyzed(trace, { watch })).db;
    const rejected = replay({ db: await dbOf([]), target: 'AS7', view: 'rejected' });
    expect(rejected[0]).toMatchObject({ target: '10.0.0.0/16', prefix: '10.0.5.0/24', origin_asn: 666 });
    for (const watch of [['AS7'], ['10.0.0.0/16', '10.2.0.0/24']]) {
      expect(replay({ db: await dbOf(watch), view: 'rejected' })).toEqual(rejected);
    }
  });
});

test('without a history, an unwatched target is refused and a watched AS is left out', async () => {
  const trace = new Trace().rib(T, [[PEERS[0], '10.0.0.0/16', '1 7']]);
  const { db } = await analyzed(trace, { history: false, watch: ['AS7', '10.0.0.1'] });
  for (const target of ['10.0.0.2', 'AS7']) {
    expect(() => replay({ db, target })).toThrow(expect.objectContaining({ code: 'no_history' }));
  }
  const warnings = [];
  expect(replay({ db, onWarning: (message) => warnings.push(message) })).toHaveLength(52 + 1);
  expect(warnings).toEqual([expect.stringContaining('AS7 is left out')]);
});

describeWithData('the hijack of YouTube', () => {
  test('replays the same whether it was watched or not', async () => {
    const target = ['208.65.153.238', '208.65.152.0/22', '193.0.14.0/24'];
    const file = dataPath('routeviews-2008-dns.mrt.gz');
    const [unwatched, watched] = [await analyzed(file), await analyzed(file, { watch: target })];
    const views = everyView(unwatched.db, { target, period: 6 * HOUR });
    expect(views.flat()).toContainEqual(expect.objectContaining({ origin_asn: 17557, start: '2008-02-24T18:47:57Z' }));
    expect(views).toEqual(everyView(watched.db, { target, period: 6 * HOUR }));
  });
});
