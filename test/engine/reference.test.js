import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seeded } from '../../fixtures/random.js';
import { manyPrefixes, Trace } from '../../fixtures/trace.js';
import { report } from '../../src/api/report.js';
import { analyzed } from '../support/run.js';

const T = 1_600_000_020;
const PEERS = [
  { ip: '192.0.2.1', asn: 1 },
  { ip: '192.0.2.1', asn: 2, asWidth: 2 },
  { ip: '2001:db8::1', asn: 70000 },
];
const PREFIXES = [
  '10.0.0.0/8',
  '10.0.0.0/9',
  '10.0.0.0/32',
  '0.0.0.0/0',
  '10.0.0.0/8#7',
  '2001:db8::/32',
  '2001:db8::/33',
];
const ROUTES = ['1 2', '1 2 2', '1 80000'].flatMap((path) => [{ path }, { path, med: 0 }]);

/** The class table of docs/churn.md, as plainly as it can be written. */
class Reference {
  counts = {};
  peers = new Map();

  of(peer) {
    if (!this.peers.has(peer))
      this.peers.set(peer, { routes: new Map(), known: false, down: false, upAt: Number.NEGATIVE_INFINITY });
    return this.peers.get(peer);
  }

  rib(peer, prefix, route) {
    this.of(peer).known = true;
    this.of(peer).routes.set(prefix, { route, live: true });
  }

  up(time, peer) {
    this.peers.set(peer, { routes: new Map(), known: true, down: false, upAt: time });
  }

  drop(time, peer) {
    this.up(time, peer);
    this.of(peer).down = true;
  }

  announce(time, peer, prefix, route) {
    if (this.of(peer).down) this.up(time, peer);
    const { routes, known, upAt } = this.of(peer);
    const held = routes.get(prefix);
    if (!held) this.count(time - upAt <= 1500 ? 'table_exchange' : known ? 'new' : 'unknown');
    else if (held.live)
      this.count(held.route === route ? 'duplicate' : held.route.path === route.path ? 'spath' : 'dpath');
    else this.count(!held.route ? 'unknown' : held.route === route ? 'flap' : 'nada');
    routes.set(prefix, { route, live: true });
  }

  withdraw(time, peer, prefix) {
    if (this.of(peer).down) this.up(time, peer);
    const { routes, known } = this.of(peer);
    const held = routes.get(prefix);
    const takesEffect = held ? held.live : !known;
    this.count(takesEffect ? 'withdrawal' : 'duplicate_withdrawal');
    if (takesEffect) routes.set(prefix, { route: held?.route, live: false });
  }

  count(name) {
    this.counts[name] = (this.counts[name] ?? 0) + 1;
  }
}

async function agree(rib, steps) {
  const reference = new Reference();
  const trace = new Trace().rib(T, rib);
  for (const entry of rib) reference.rib(...entry);
  let time = T;
  for (const { kind, wait, peer, prefix, route } of steps) {
    time += wait;
    if (kind === 'attempt') trace.state(time, peer, 1, 3);
    else if (kind === 'local') trace.announce(time, peer, prefix, route, { local: true });
    else
      for (const side of [trace, reference])
        side[kind](
          time,
          peer,
          ...(kind === 'up' || kind === 'drop' ? [] : [prefix, route].slice(0, kind === 'announce' ? 2 : 1)),
        );
  }
  const { classes, db } = await analyzed(trace, { inferResets: false });
  expect(classes).toEqual(reference.counts);
  for (const name of ['prefixes', 'origins'])
    expect(report(name, { db }).reduce((sum, row) => sum + row.updates, 0)).toBe(
      Object.values(classes).reduce((a, b) => a + b, 0),
    );
}

test('the classifier agrees with a plain one on random traces', async () => {
  const [peer, prefix, route] = [PEERS, PREFIXES, ROUTES].map((values) => fc.constantFrom(...values));
  const kind = fc.constantFrom(
    ...Array(12).fill('announce'),
    ...Array(6).fill('withdraw'),
    'up',
    'drop',
    'attempt',
    'local',
  );
  const step = fc.record({ kind, wait: fc.constantFrom(0, 0, 1, 30, 750, 1500), peer, prefix, route });
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(peer, prefix, route), { maxLength: 3 }),
      fc.array(step, { maxLength: 250, size: 'max' }),
      agree,
    ),
    { numRuns: 60 },
  );
});

test('and on a long one, in which tables grow and attribute sets are released', async () => {
  const random = seeded(3);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const prefixes = manyPrefixes(3000);
  const routes = Array.from({ length: 9000 }, (_, i) => ({ path: `1 ${i % 3}`, med: i }));
  const steps = Array.from({ length: 60_000 }, (_, i) => ({
    kind: i === 45_000 ? 'drop' : random() < 0.2 ? 'withdraw' : 'announce',
    wait: Number(i % 20 === 0),
    peer: PEERS[0],
    prefix: pick(random() < 0.8 ? prefixes.slice(0, 100) : prefixes),
    route: pick(random() < 0.5 ? routes.slice(0, 3) : routes),
  }));
  await agree([], steps);
});

test('AS 23456 in a two-byte record is the four-byte peer at that address, whichever comes first', async () => {
  const wide = PEERS[2];
  const narrow = { ...wide, asWidth: 2 };
  for (const order of [
    [wide, narrow],
    [narrow, wide],
  ]) {
    const { db } = await analyzed(
      order.reduce((trace, peer) => trace.announce(T, peer, PREFIXES[0], '1'), new Trace()),
    );
    expect(report('peers', { db })).toMatchObject([{ peer_asn: 70000, duplicate: 1 }]);
  }
});

test('the exchange window is an option', async () => {
  const trace = new Trace()
    .up(T, PEERS[0])
    .announce(T + 60, PEERS[0], PREFIXES[0], '1')
    .announce(T + 61, PEERS[0], PREFIXES[1], '1');
  expect((await analyzed(trace, { exchangeWindow: 60 })).classes).toEqual({ table_exchange: 1, new: 1 });
});
