// One family of a table, arranged for drawing events: who owns what, who is linked, and how each peer reaches each AS.
import { link, transitInPaths } from './providers.js';
import { entryOf, ipVersionOf } from './table.js';

const SHORTEST_PREFIX = { 4: 8, 6: 16 };
const PLAIN_PATH = /^\d+( \d+)*$/;

const lengthOf = (prefix) => Number(prefix.slice(prefix.indexOf('/') + 1));
const withoutPrepending = (asns) => asns.filter((asn, i) => asn !== asns[i - 1]);
/** Private and reserved numbers, and AS_TRANS, name no one network. */
const isPublic = (asn) => asn > 0 && asn !== 23456 && (asn < 64512 || (asn > 65535 && asn < 4_200_000_000));

/** A path without sets and loops, or nothing. */
function parseRoute(peer, path) {
  if (!PLAIN_PATH.test(path)) return undefined;
  const asns = path.split(' ').map(Number);
  const hops = withoutPrepending(asns);
  return new Set(hops).size === hops.length && hops.every(isPublic) ? { peer, asns, hops, prefixes: [] } : undefined;
}

export class Network {
  /** By number: `{ asn, routes, prefixes, upstream, downstream }`. Upstream is towards the peers. */
  ases = new Map();
  /** The routes to each prefix that has one owner throughout. */
  owned = new Map();
  #restless;
  #transit;
  #known;

  /** `stated` is what `linksInFile` gives. Without it, the providers are read from the paths. */
  constructor(table, ipVersion, stated) {
    this.ipVersion = ipVersion;
    this.#restless = table.restless;
    const parsed = table.peers.map(() => new Map());
    for (const [prefix, paths] of table.routes) {
      if (ipVersionOf(prefix) !== ipVersion || lengthOf(prefix) < SHORTEST_PREFIX[ipVersion]) continue;
      const routes = paths.flatMap((path, i) =>
        path ? [entryOf(parsed[i], path, () => parseRoute(table.peers[i], path))] : [],
      );
      const owner = routes[0]?.hops.at(-1);
      if (!owner || table.unsettled.has(prefix) || routes.some((route) => route?.hops.at(-1) !== owner)) continue;
      this.owned.set(prefix, routes);
      this.#as(owner).prefixes.push(prefix);
      for (const route of routes) route.prefixes.push(prefix);
    }
    const routes = parsed.flatMap((ofPeer) => [...ofPeer.values()].filter(Boolean));
    for (const route of routes) this.#learn(route);
    this.#transit = stated?.transit ?? transitInPaths(routes.map(({ hops }) => hops));
    this.#known = stated?.all ?? this.#transit;
  }

  #as(asn) {
    return entryOf(this.ases, asn, () => ({
      asn,
      routes: [],
      prefixes: [],
      upstream: new Set(),
      downstream: new Set(),
    }));
  }

  #learn(route) {
    route.hops.forEach((asn, i) => {
      const as = this.#as(asn);
      as.routes.push(route);
      if (i > 0) as.upstream.add(route.hops[i - 1]);
      if (i + 1 < route.hops.length) as.downstream.add(route.hops[i + 1]);
    });
  }

  areLinked(as, other) {
    const isKnown = this.#known.has(link(as.asn, other)) || this.#known.has(link(other, as.asn));
    return isKnown || as.upstream.has(other) || as.downstream.has(other);
  }

  /** Those that carry its routes in the table, and whose routes it does not carry. */
  providersOf(as) {
    return [...as.upstream].filter((asn) => this.#transit.has(link(asn, as.asn)) && !as.downstream.has(asn));
  }

  /** Each steady peer's most used path up to an AS, as `{ peer, head }`, with its prepending. With `via`, only over that neighbour. */
  pathsTo(as, via) {
    const best = new Map();
    for (const route of as.routes) {
      if (this.#restless.has(route.peer) || (via && route.hops[route.hops.indexOf(as.asn) - 1] !== via)) continue;
      if (route.prefixes.length > (best.get(route.peer)?.prefixes.length ?? -1)) best.set(route.peer, route);
    }
    return [...best.values()].map(({ peer, asns }) => ({ peer, head: asns.slice(0, asns.lastIndexOf(as.asn) + 1) }));
  }
}
