// Draws the events from a seed. It knows how routes travel, and nothing of how the detector judges them.
import { formatPrefix, parsePrefix } from '../../dist/formats/bgp/address.js';
import { seeded } from '../../fixtures/random.js';
import { MINUTE } from './archive.js';
import { Network } from './network.js';
import { Space } from './space.js';
import { entryOf } from './table.js';

/** In peer ASes. `many` is from 20 up to all that have a path to the culprit. */
export const REACHES = { 1: 1, 3: 3, 10: 10, many: 20 };
const hijacks = (kind, name, depth) => [
  { kind, variant: `${name}, exact`, depth },
  { kind, variant: `${name}, more-specific`, depth, isMoreSpecific: true },
];
/** Large leaks come last, since they use up a small table's prefixes. */
export const VARIANTS = [
  ...hijacks('hijack', 'false origin', 0),
  ...[1, 2, 3].flatMap((depth) => hijacks('forged_path', `forged path of depth ${depth}`, depth)),
  ...[5, 30, 300].map((origins) => ({ kind: 'leak', variant: `leak of ${origins} origins`, origins })),
];
const [SHORTEST, LONGEST] = [12 * MINUTE, 40 * MINUTE];
/** No event is this near to either end of the hours. */
const MARGIN = 4 * MINUTE;
/** The most seconds by which one peer follows the first. */
const SPREAD = 30;
const LONGEST_ROUTED = { 4: 24, 6: 48 };
const MOST_PREFIXES_OF_AN_ORIGIN = 3;
/** Most ASes are stubs, so this share of the draws picks an AS by its number of links. The others pick any AS alike. */
const SHARE_BY_SIZE = 0.2;
/** Draws for one event, before its variant is given up at that reach. */
const TRIES = 3000;

class Planter {
  #culprits = new Set();

  constructor(table, hours, seed) {
    this.hours = hours;
    this.random = seeded(seed);
    this.space = new Space([...table.routes.keys(), ...table.unsettled]);
  }

  between(least, most) {
    return least + Math.floor(this.random() * (most - least + 1));
  }

  pick(list) {
    return list[this.between(0, list.length - 1)];
  }

  shuffled(list) {
    const keyed = list.map((item) => ({ item, key: this.random() }));
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
  }

  /** A function that draws one of these ASes. */
  urn(ases) {
    const bySize = ases.flatMap((as) => Array(as.upstream.size + as.downstream.size).fill(as));
    return () => this.pick(this.random() < SHARE_BY_SIZE ? bySize : ases);
  }

  /** Some of these `{ peer, head }`, each in another AS and at most `most`; nothing if they are too few. */
  witnesses(paths, reach, most = paths.length) {
    const apart = [...new Map(this.shuffled(paths).map((path) => [path.peer.asn, path])).values()];
    const possible = Math.min(apart.length, most);
    if (possible < REACHES[reach]) return undefined;
    return apart.slice(0, reach === 'many' ? this.between(REACHES.many, possible) : REACHES[reach]);
  }

  moreSpecific(outer, ipVersion) {
    const { address, length } = parsePrefix(outer);
    if (length >= LONGEST_ROUTED[ipVersion]) return undefined;
    const inner = { address, length: this.between(length + 1, LONGEST_ROUTED[ipVersion]) };
    for (let bit = length; bit < inner.length; bit++) address[bit >> 3] |= this.between(0, 1) << (7 - (bit & 7));
    const text = formatPrefix(inner);
    return this.space.isRightBelow(outer, text) ? text : undefined;
  }

  /** The culprit claims a prefix, with the last `depth` hops of a true path behind itself. At least one peer keeps the true route. */
  hijack(network, culprit, victim, { depth, isMoreSpecific }, reach) {
    const owned = this.pick(victim.prefixes);
    const routes = network.owned.get(owned);
    if (victim === culprit || routes.length <= REACHES[reach] || !this.space.isFree(owned)) return undefined;
    const prefix = isMoreSpecific ? this.moreSpecific(owned, network.ipVersion) : owned;
    const { hops } = this.pick(routes);
    const tail = hops.slice(hops.length - depth);
    if (!prefix || hops.length <= depth || (depth > 0 && network.areLinked(culprit, tail[0]))) return undefined;
    const holders = new Set(routes.map(({ peer }) => peer));
    const isOpen = ({ peer, head }) =>
      holders.has(peer) && !head.some((asn) => asn === victim.asn || tail.includes(asn));
    const witnesses = this.witnesses(network.pathsTo(culprit).filter(isOpen), reach, routes.length - 1);
    return witnesses && { witnesses, routes: [{ prefix, owned, victim: victim.asn, tail }] };
  }

  /** The culprit gives one provider the routes that the table shows another to have. */
  leak(network, culprit, { origins }, reach) {
    const [from, to] = this.shuffled(network.providersOf(culprit));
    const source = network.ases.get(from);
    if (source.routes.length < origins) return undefined;
    const witnesses = this.witnesses(
      network.pathsTo(culprit, to).filter(({ head }) => !head.includes(from)),
      reach,
    );
    if (!witnesses) return undefined;
    const passed = new Set(witnesses.flatMap(({ head }) => head));
    const offers = new Map();
    for (const { asns, prefixes } of source.routes) {
      const tail = asns.slice(asns.indexOf(from));
      if (prefixes.length > 0 && !tail.some((asn) => passed.has(asn)))
        entryOf(offers, asns.at(-1), () => []).push({ tail, prefixes });
    }
    if (offers.size < origins) return undefined;
    const chosen = [];
    for (const [victim, ways] of this.shuffled([...offers])) {
      const routes = this.leaked(network, ways, witnesses).map((route) => ({ ...route, victim }));
      if (routes.length > 0) chosen.push(routes);
      if (chosen.length === origins) return { witnesses, routes: chosen.flat(), from, to };
    }
    return undefined;
  }

  /** A few free prefixes of one origin: those for which most of the witnesses have a true route to lose. */
  leaked(network, ways, witnesses) {
    const peers = new Set(witnesses.map(({ peer }) => peer));
    const { tail, prefixes } = this.pick(ways);
    const held = (prefix) => network.owned.get(prefix).filter(({ peer }) => peers.has(peer)).length;
    const ranked = this.shuffled(prefixes).map((prefix) => ({ prefix, held: held(prefix) }));
    const wanted = ranked.sort((a, b) => b.held - a.held).slice(0, this.between(1, MOST_PREFIXES_OF_AN_ORIGIN));
    return wanted
      .filter(({ prefix }) => this.space.isFree(prefix))
      .map(({ prefix }) => ({ prefix, owned: prefix, tail }));
  }

  /** Gives a drawn event its time, and takes its culprit and prefixes out of later draws. */
  settle(culprit, drawn) {
    const seconds = this.between(SHORTEST, LONGEST);
    const start = this.between(this.hours.start + MARGIN, this.hours.end - MARGIN - seconds);
    const end = start + seconds;
    const lag = (i) => (i === 0 ? 0 : this.between(0, SPREAD));
    this.#culprits.add(culprit.asn);
    for (const { owned } of drawn.routes) this.space.take(owned);
    const witnesses = drawn.witnesses.map((witness, i) => ({ ...witness, start: start + lag(i), end: end - lag(i) }));
    return { ...drawn, witnesses, start, end, culprit: culprit.asn, culpritCarries: culprit.downstream.size };
  }

  event(network, urns, variant, reach) {
    const isLeak = variant.kind === 'leak';
    for (let i = 0; i < TRIES; i++) {
      const [culprit, victim] = [isLeak ? urns.multihomed() : urns.any(), urns.owner()];
      if (!culprit || !victim || this.#culprits.has(culprit.asn)) continue;
      const drawn = isLeak
        ? this.leak(network, culprit, variant, reach)
        : this.hijack(network, culprit, victim, variant, reach);
      if (drawn) return { ...variant, reach, ipVersion: network.ipVersion, ...this.settle(culprit, drawn) };
    }
    return undefined;
  }

  family(network, each) {
    const ases = [...network.ases.values()];
    const urns = {
      any: this.urn(ases),
      owner: this.urn(ases.filter(({ prefixes }) => prefixes.length > 0)),
      multihomed: this.urn(ases.filter((as) => network.providersOf(as).length > 1)),
    };
    const events = [];
    for (const variant of VARIANTS) {
      let open = Object.keys(REACHES);
      for (let round = 0; round < each; round++) {
        const drawn = open.map((reach) => this.event(network, urns, variant, reach)).filter(Boolean);
        events.push(...drawn);
        open = drawn.map(({ reach }) => reach);
      }
    }
    return events;
  }
}

/**
 * Up to `each` events of each family, variant and reach; fewer where the table has no room. Each of an event's `witnesses` announces
 * each of its `routes`, with the witness's `head` and the route's `tail` as the path.
 */
export function drawEvents(table, { hours, seed, each, stated }) {
  const planter = new Planter(table, hours, seed);
  return [6, 4].flatMap((ipVersion) => planter.family(new Network(table, ipVersion, stated), each));
}
