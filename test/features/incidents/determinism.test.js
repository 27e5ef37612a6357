import { join } from 'node:path';
import { expect, test } from 'vitest';
import { seeded } from '../../../fixtures/random.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, query, tempFile } from '../../support/run.js';
import { HOUR, LARGE, ORIGINS, PEERS, T0, tableOf, World } from './world.js';

/** Six hours of everything at once, with a second dump that differs and has one more peer. */
function busyWorld(seed) {
  const random = seeded(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const when = () => T0 + 10 + Math.floor(random() * 6 * HOUR);
  const somePeers = () => PEERS.filter(() => random() < 0.8);
  const world = new World([[PEERS[2], '11.0.1.0/24', '103 20 666']]).leak(when()).leak(when());
  for (let i = 0; i < 400; i++) {
    const origin = pick(ORIGINS.slice(0, 70));
    const prefix = pick([origin.prefix, origin.prefix.replace('/22', '/24'), '11.0.1.0/24']);
    const tail = pick([`${origin.transit} ${origin.asn}`, `20 ${660 + (i % 7)}`, `10 ${670 + (i % 9)} ${origin.asn}`]);
    if (random() < 0.4) world.retract(when(), prefix, somePeers());
    else world.spread(when(), prefix, tail, somePeers());
  }
  // A link that is seen from both ends is one neighbour.
  world.spread(T0 + 5, ORIGINS[98].prefix, '20 10 1098').spread(T0 + 5, ORIGINS[99].prefix, '10 20 1099');
  for (let i = 0; i < 3; i++) world.retract(when(), LARGE.prefixes).spread(when(), LARGE.prefixes, '10 5000');
  const reset = when();
  world.drop(reset, PEERS[1]).up(reset + 30, PEERS[1]);
  for (const [peer, prefix, path] of tableOf(PEERS[1]))
    world.announce(reset + 31 + (prefix.length % 3), peer, prefix, path);
  const entries = [...PEERS, { ip: '192.0.2.9', asn: 109 }].flatMap(tableOf);
  return world
    .sort()
    .rib(T0 + 7 * HOUR, entries)
    .spread(T0 + 8 * HOUR, '11.0.2.0/24', '20 999');
}

const findingsIn = (db) =>
  ['suspect_routes', 'link_surges', 'origin_losses'].map((table) =>
    query(db, `SELECT * FROM ${table}`)
      .map((row) => JSON.stringify(row))
      .sort(),
  );

test.each([1, 2])(
  'findings depend neither on the lanes nor on where a run was resumed (seed %i)',
  async (seed) => {
    const world = busyWorld(seed);
    const options = { history: false, jobs: 1 };
    const whole = findingsIn((await analyzed(world, options)).db);
    for (const rows of whole) expect(rows.length).toBeGreaterThan(0);

    for (const jobs of ['3', '4']) {
      const db = join(tempDir(), 'lanes.db');
      const { status, stderr } = await bgptrace([
        'analyze',
        tempFile(world),
        '--db',
        db,
        '--jobs',
        jobs,
        '--no-history',
      ]);
      expect(status, stderr).toBe(0);
      expect(findingsIn(db)).toEqual(whole);
    }

    const resumed = join(tempDir(), 'resumed.db');
    const times = world.records.map(({ time }) => time);
    const cuts = [
      0,
      T0 + 1,
      ...[0.3, 0.4, 0.5, 0.6, 0.7].map((share) => times[Math.floor(share * times.length)]),
      T0 + 9 * HOUR,
    ];
    const distinct = [...new Set(cuts)].sort((a, b) => a - b);
    for (let i = 1; i < distinct.length; i++) {
      const part = world.bytes(distinct[i - 1], distinct[i]);
      if (part.length > 0) await analyzed(part, { ...options, db: resumed, jobs: i % 3 === 0 ? 1 : 4 });
    }
    expect(findingsIn(resumed)).toEqual(whole);
  },
  120_000,
);
