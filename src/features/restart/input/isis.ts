// From the listings of IS-IS to one level of one topology, in which every router has one name.
import { groupBy, sum } from '../../../base/grouping.js';
import { chooseListings } from './instances.js';
import { type IsisTopology, SYSTEM_ID } from './isis-lines.js';
import { type HostnameTables, type IsisListing, type Lsp, listingsOf } from './isis-listings.js';
import type { Adjacency, Advert, Database, Section, Vertex } from './link-state.js';
import {
  at,
  badInput,
  endOf,
  metricAt,
  type Place,
  quoted,
  type ReadOptions,
  type Skipped,
  type Source,
} from './source.js';

/** A link with this metric takes no part in shortest paths (RFC 5305, §3). */
const UNUSABLE_METRIC = 2 ** 24 - 1;
/** Routers cut a hostname to no fewer characters than this. */
const SHORTENED_NAME = 14;
const COMMAND = '"show isis database detail" (Junos: "show isis database extensive")';

/** Whether the table names each router of an area. */
function covers(table: Map<string, string>, levels: IsisListing[]): boolean {
  const names = new Set(table.values());
  return levels.every(({ lsps }) => lsps.every(({ hostname }) => !hostname || names.has(hostname)));
}

/**
 * FRR's `vrf all` names the VRFs only in the hostnames. Where those do not tell the databases apart, they are taken to
 * come in the same order. It returns the listings whose VRF is such a guess.
 */
function nameVrfs(listings: IsisListing[], tables: HostnameTables): IsisListing[] {
  const vrfs = [...tables.keys()];
  const unnamed = listings.filter(({ area, vrf }) => area && !vrf);
  return [...groupBy(unnamed, ({ printout }) => printout).values()].flatMap((printed) => {
    const areas = [...groupBy(printed, ({ area }) => area).values()];
    if (areas.length < 2 || areas.length !== vrfs.length) return [];
    const fitting = areas.map((levels) => [...tables].filter(([, table]) => covers(table, levels)).map(([vrf]) => vrf));
    const isSure = fitting.every(({ length }) => length === 1) && new Set(fitting.flat()).size === vrfs.length;
    for (const [i, levels] of areas.entries())
      for (const listing of levels) listing.vrf = isSure ? fitting[i][0] : vrfs[i];
    return isSure ? [] : printed;
  });
}

/** One system ID may be another router in each VRF. If the VRF is not known, the table that fits best is taken. */
function hostnamesFor({ vrf, lsps }: IsisListing, tables: HostnameTables): Map<string, string> {
  const names = new Set(lsps.map(({ hostname }) => hostname));
  const ids = new Set(lsps.flatMap(({ neighbours }) => neighbours.map(({ system }) => system.toLowerCase())));
  const matches = (table: Map<string, string>): number =>
    sum([...table], ([id, name]) => Number(ids.has(id) && names.has(name)));
  return tables.get(vrf) ?? [...tables.values()].sort((a, b) => matches(b) - matches(a))[0] ?? new Map();
}

/** Gives every system one name, its full hostname if it has one, however each line spells it. */
function namesIn(
  { lsps }: IsisListing,
  hostnames: Map<string, string>,
): { owners: string[]; nameOf(system: string, place: Place): string } {
  const namesBySpelling = new Map<string, string[]>();
  // An LSP with no hostname follows the first LSP of its system.
  const owners = lsps.map(({ system, hostname }) => {
    const names = namesBySpelling.get(system) ?? [];
    if (hostname && names.at(-1) !== hostname) namesBySpelling.set(system, [...names, hostname]);
    return hostname ?? names.at(-1) ?? hostnames.get(system.toLowerCase()) ?? system;
  });
  const ids = new Set<string>();
  for (const [i, { circuit, fragment, isFlushed, place }] of lsps.entries()) {
    const id = `${owners[i]} ${circuit} ${fragment}`;
    if (isFlushed) continue;
    if (ids.has(id)) throw badInput(place, `two routers are called ${quoted(owners[i])}; give each its own hostname`);
    ids.add(id);
  }
  const known = new Set(owners);
  const byStart = groupBy([...known], (name) => name.slice(0, SHORTENED_NAME));
  const lengthened = (name: string): string[] =>
    known.has(name) ? [] : (byStart.get(name.slice(0, SHORTENED_NAME)) ?? []).filter((whole) => whole.startsWith(name));
  const needsHostnames =
    hostnames.size === 0 &&
    namesBySpelling.size > 0 &&
    lsps.every(({ neighbours }) => neighbours.every(({ system }) => SYSTEM_ID.test(system)));
  const nameOf = (system: string, place: Place): string => {
    const spelt = hostnames.get(system.toLowerCase()) ?? system;
    const names = namesBySpelling.get(system) ?? lengthened(spelt);
    if (names.length > 1)
      throw badInput(place, `${quoted(system)} may be ${names.join(' or ')}; export with full hostnames`);
    const [name = spelt] = names;
    if (needsHostnames && !known.has(name))
      throw badInput(
        place,
        `no LSP bears the system ID ${name}; add the output of "show isis hostname" as another file`,
      );
    return name;
  };
  return { owners, nameOf };
}

const vertex = (name: string, circuit: string): Vertex =>
  circuit === '00' ? { kind: 'router', id: name } : { kind: 'LAN', id: `${name}.${circuit.toLowerCase()}` };

/** If every LSP lists its neighbours in one run, then the last LSP has no more once it goes on to its prefixes. */
function isLastWhole({ lsps }: IsisListing, topology: IsisTopology): boolean {
  const runs = lsps.map(({ neighbours, pauses }) => {
    const topologies = neighbours.map((to) => to.topology);
    const [first, last] = [topologies.indexOf(topology), topologies.lastIndexOf(topology)];
    const later = first < 0 ? [] : [...pauses].filter((pause) => pause > first);
    return { isBroken: later.some((pause) => pause <= last), hasEnded: later.length > 0 };
  });
  return lsps[lsps.length - 1].isFlushed || (runs[runs.length - 1].hasEnded && !runs.some(({ isBroken }) => isBroken));
}

const isOverloadedIn = (lsp: Lsp, topology: IsisTopology): boolean =>
  (topology === 'IPv6' ? lsp.isIpv6Overloaded : undefined) ?? lsp.isOverloaded ?? false;

/** The other of the two topologies, unless it is the same network as the one that is read. */
function otherTopology(routers: Lsp[], read: IsisTopology, options: ReadOptions): Skipped[] {
  const shapeOf = (lsp: Lsp, topology: IsisTopology): string => {
    const links = lsp.neighbours
      .filter((to) => to.topology === topology)
      .map((to) => `${to.system}.${to.circuit} ${to.metric}`);
    return `${isOverloadedIn(lsp, topology)} ${links.sort()}`;
  };
  if (routers.every((lsp) => shapeOf(lsp, 'standard') === shapeOf(lsp, 'IPv6'))) return [];
  const remedy = options.ipv4 || options.ipv6 ? undefined : 'choose with --ipv4 or --ipv6';
  return [{ what: `the ${read === 'IPv6' ? 'standard' : 'IPv6'} topology`, remedy }];
}

function sectionOf(listing: IsisListing, hostnames: Map<string, string>, topology: IsisTopology): Section {
  const { owners, nameOf } = namesIn(listing, hostnames);
  const adverts = listing.lsps.map((lsp, i): Advert => {
    const { circuit, fragment, sequence, isFlushed, place } = lsp;
    // All topologies share the LSP of a LAN (RFC 5120, §3).
    const adjacencies = lsp.neighbours
      .filter((to) => (circuit !== '00' || to.topology === topology) && Number(to.metric) !== UNUSABLE_METRIC)
      .map(
        (to): Adjacency => ({
          ...vertex(nameOf(to.system, to.place), to.circuit),
          metric: circuit === '00' ? metricAt(to.place, to.metric) : 0,
          place: to.place,
        }),
      );
    const isOverloaded = isOverloadedIn(lsp, topology);
    return { ...vertex(owners[i], circuit), place, fragment, sequence, isFlushed, isOverloaded, adjacencies };
  });
  return { openEnd: listing.openEnd, isLastWhole: isLastWhole(listing, topology), holds: ['router', 'LAN'], adverts };
}

export function readIsis(sources: Source[], options: ReadOptions): Database {
  const tables: HostnameTables = new Map();
  const all = sources.flatMap((source) => listingsOf(source, tables, options));
  const routersIn = (listings: IsisListing[]): IsisListing['lsps'] =>
    listings.flatMap(({ lsps }) => lsps.filter(({ circuit }) => circuit === '00'));
  if (!routersIn(all.filter(({ routers }) => routers.length > 0)).some(({ neighbours }) => neighbours.length > 0))
    throw badInput(endOf(sources[0]), `the export ends without the links of any router; save the output of ${COMMAND}`);
  const guessed = nameVrfs(all, tables);
  const { name, listings, skipped } = chooseListings(all, 'level', options);
  const isGuess = guessed.some(({ area }) => area === listings[0].area);
  if (isGuess)
    options.onWarning(
      'the name of the VRF is a guess, from the order of the hostname tables; ' +
        'to be sure, save "show isis vrf NAME database detail" for each VRF, with its prompt',
    );

  const routers = routersIn(listings);
  const has = (wanted: IsisTopology): boolean =>
    routers.some(({ neighbours }) => neighbours.some(({ topology }) => topology === wanted));
  // Where IPv6 has no topology of its own, it follows the standard one.
  const topology = has('IPv6') && (options.ipv6 || !(options.ipv4 || has('standard'))) ? 'IPv6' : 'standard';
  if (topology === 'IPv6' && !options.ipv6)
    options.onWarning('the standard topology has no links, so the IPv6 topology is read');
  const unsure = routers.find(
    ({ fragment, isFlushed, isOverloaded }) => fragment === 0 && !isFlushed && isOverloaded === undefined,
  );
  if (unsure) {
    const isCut = listings.some(({ isExtensive }) => isExtensive);
    const advice = isCut ? 'export it again' : 'for Junos, save "show isis database extensive"';
    options.onWarning(at(unsure.place, `the overload bit is not shown, and is taken as clear; ${advice}`));
  }
  const hostnames = hostnamesFor(listings[0], tables);
  return {
    name: `IS-IS ${name}${isGuess ? ' (a guessed name)' : ''}${has('IPv6') ? `, ${topology} topology` : ''}`,
    sections: listings.map((listing) => sectionOf(listing, hostnames, topology)),
    skipped: [...skipped, ...(has('IPv6') && has('standard') ? otherTopology(routers, topology, options) : [])],
  };
}
