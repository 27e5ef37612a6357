/** Random traces, and a plain map of them that shares no code with the product. */
import { seeded } from '../../../fixtures/random.js';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { report } from '../../../src/api/report.js';
import { query } from '../../support/run.js';

export const T = 1_700_000_040;
export const [HOUR, DAY] = [3600, 86_400];
export const iso = (time) => new Date(time * 1000).toISOString().replace('.000', '');
export const peersOf = (count) => Array.from({ length: count }, (_, i) => ({ ip: `192.0.2.${i + 1}`, asn: 64501 + i }));

/** The reports, and what the relationships rest on. */
export function mapOf(db, options) {
  const transits = query(
    db,
    `SELECT receiver_asn, asn, sender_asn, first_seen, last_seen, until, in_table, peers,
       seconds + coalesce(until, (SELECT max(end) FROM spans)) - max(since, first_seen) AS held
     FROM map_transits ORDER BY 1, 2, 3`,
  );
  return { owners: report('owners', { db, ...options }), links: report('links', { db, ...options }), transits };
}

/** An aggregate is credited to the AS before its set. */
const originOf = (path) => path.replace(/ \{.*/, '').split(' ').at(-1);

function linksIn(path) {
  const hops = path.split(' ').map(Number);
  const pairs = hops.slice(1).map((asn, i) => [hops[i], asn].sort((a, b) => a - b));
  return pairs.filter(([a, b]) => a < b).map((pair) => pair.join(' '));
}

class PlainMap {
  tables = new Map();
  owners = new Map();
  links = new Map();
  time = T;

  /** Call before each change. */
  moveTo(time) {
    const held = this.held();
    for (const [key, owner] of this.owners) if (held.has(key)) owner.seconds += time - this.time;
    for (const [key, fact] of [...this.owners, ...this.links]) if (held.has(key)) fact.heldUntil = time;
    this.time = time;
  }

  held() {
    return new Set([...this.tables.values()].flatMap(({ prefix, path }) => this.keysOf(prefix, path).flat()));
  }

  keysOf(prefix, path) {
    return [[`${prefix.split('#')[0]} ${originOf(path)}`], linksIn(path)];
  }

  announce(peer, prefix, path) {
    this.tables.set(`${peer.ip} ${prefix}`, { peer, prefix, path });
    for (const [i, facts] of [this.owners, this.links].entries())
      for (const key of this.keysOf(prefix, path)[i]) {
        const fact = facts.get(key) ?? { first: this.time, seconds: 0, peers: new Set() };
        facts.set(key, { ...fact, last: this.time, heldUntil: this.time, peers: fact.peers.add(peer) });
      }
  }

  /** As the reports' cells, by key. */
  rows(facts) {
    const held = this.held();
    const rowOf = (key, { first, last, heldUntil, peers, seconds }) => ({
      first_seen: iso(first),
      last_seen: iso(last),
      held_until: iso(heldUntil),
      live: held.has(key),
      peers: peers.size,
      ...(facts === this.owners && { seconds }),
    });
    return Object.fromEntries([...facts].map(([key, fact]) => [key, rowOf(key, fact)]));
  }
}

/** Over about two days: dumps, resets, both families, ADD-PATH, prepending, loops and AS_SETs. */
export function randomMap(seed, { peers = peersOf(9), steps = 700 } = {}) {
  const random = seeded(seed);
  const below = (bound) => Math.floor(random() * bound);
  const pick = (items) => items[below(items.length)];
  const prefixes = [...manyPrefixes(8), '2001:db8::/32', '2001:db8:1::/48'];
  const pathOf = ({ asn }) =>
    [
      asn,
      ...Array.from({ length: below(4) }, () => 10 + below(6)),
      below(15) ? 100 + below(9) * below(4) : '{7,8}',
    ].join(' ');
  const [trace, plain] = [new Trace(), new PlainMap()];
  const dumps = [];
  function dump(entries) {
    trace.rib(plain.time, entries);
    dumps.push(plain.time);
    for (const entry of entries) plain.announce(...entry);
  }
  dump(
    prefixes.flatMap((prefix) => peers.slice(1).flatMap((peer) => (below(3) ? [[peer, prefix, pathOf(peer)]] : []))),
  );
  for (let step = 0; step < steps; step++) {
    const chance = below(100);
    plain.moveTo(plain.time + (step === 0 || chance === 0 ? 100 : pick([0, 0, 1, 30, 30, 1500])));
    const [peer, { time }] = [pick(peers), plain];
    const prefix = below(20) ? pick(prefixes) : `${prefixes[0]}#7`;
    if (chance === 0) {
      dump([...plain.tables.values()].map(({ peer, prefix, path }) => [peer, prefix, path]));
      plain.moveTo(time + 100);
    } else if (chance < 3) {
      trace.drop(time, peer).up(time, peer);
      for (const [key, route] of plain.tables) if (route.peer === peer) plain.tables.delete(key);
    } else if (chance < 35) {
      trace.withdraw(time, peer, prefix);
      plain.tables.delete(`${peer.ip} ${prefix}`);
    } else {
      const path = (below(5) === 0 && plain.tables.get(`${peer.ip} ${prefix}`)?.path) || pathOf(peer);
      trace.announce(time, peer, prefix, path);
      plain.announce(peer, prefix, path);
    }
  }
  trace.withdraw(plain.time, peers[0], '10.99.0.0/16');
  return { trace, plain, end: plain.time };
}
