// `show isis database detail` from Cisco IOS, IOS XR, NX-OS and FRR, and `show isis hostname`.
import type { Adjacency, Advert, Section, Vertex } from './link-state.js';
import {
  badInput,
  endOf,
  linesOf,
  metricAt,
  type Place,
  quoted,
  type ReadOptions,
  reportCut,
  type Source,
} from './source.js';

const SYSTEM_ID = '[\\da-f]{4}\\.[\\da-f]{4}\\.[\\da-f]{4}';
const HOSTNAME_HEADING = /System ID\s+Dynamic Hostname/i;
const HOSTNAME_ROW = new RegExp(`^(?:[\\d,]+\\s+)?(?:\\*\\s*)?(${SYSTEM_ID})\\*?\\s+(\\S+)$`, 'i');
const PROCESS = /^(?:(?:Tag|Area) (\S+):$|IS-IS Process: (\S+) LSP database VRF: (\S+))/;
const HEADING = /^IS-IS (?:(\S+) )?\(?Level-([12])\)? link.state database/i;
const LSP_ID = /^(\S+)\.([\da-f]{2})-([\da-f]{2})(?=[\s*]|$)/i;
/** After the id: the sequence number, checksum, time to live, and bits of which the third is overload. */
const LSP_HEAD = /0x([\da-f]+)\s+0x[\da-f]+\s+(\(?\d+).*\s\d\/\d\/(\d)(?:\/\d)?$/i;
/** Neighbours in the standard topology, as IOS and IOS XR, FRR and NX-OS list them. Other topologies do not match. */
const NEIGHBOURS = [
  /^Metric:\s*(?<metric>\d+)\s+IS(?:-Extended)?\s+(?<system>\S+)\.(?<circuit>[\da-f]{2})$/i,
  /^(?:Extended|IS) Reachability: (?<system>\S+)\.(?<circuit>[\da-f]{2}) \(Metric: (?<metric>\d+)\)/i,
  /^(?:Extended )?IS\s*:\s*(?<system>\S+)\.(?<circuit>[\da-f]{2})\s+Metric\s*:\s*(?<metric>\d+)/i,
];
/** NX-OS lists further neighbours of the same kind with no label. */
const UNLABELLED = /^(?<system>\S+)\.(?<circuit>[\da-f]{2})\s+Metric\s*:\s*(?<metric>\d+)$/i;
const HOSTNAME = /^Hostname\s*:\s*(\S+)/;
const LSP_COUNT = /^(?:(\d+) LSPs?$|Total Level-\d LSP count: (\d+))/;
/** A link with this metric takes no part in shortest paths (RFC 5305, §3). */
const UNUSABLE_METRIC = 2 ** 24 - 1;

/** A system as the export names it, which may be its id, its hostname or the start of that. */
interface Node {
  system: string;
  /** `00` for the router itself. Any other is a LAN for which it speaks. */
  circuit: string;
}

interface Lsp extends Node, Omit<Advert, keyof Vertex | 'adjacencies'> {
  place: Place;
  hostname?: string;
  neighbours: (Node & { metric: string; place: Place })[];
}

interface Listing extends Omit<Section, 'adverts' | 'holds'> {
  lsps: Lsp[];
  /** FRR and IOS XR end a level with a count of its LSPs. */
  endsWithCount: boolean;
}

export const isIsis = ({ lines }: Source): boolean =>
  lines.some((line) => HEADING.test(line.trim()) || HOSTNAME_HEADING.test(line));

function lspOf([id, system, circuit, fragment]: string[], text: string, place: Place): Lsp | undefined {
  const [, sequence, life, overload] = LSP_HEAD.exec(text.slice(id.length)) ?? [];
  if (sequence === undefined) return undefined;
  return {
    place,
    system,
    circuit,
    fragment: Number.parseInt(fragment, 16),
    sequence: Number.parseInt(sequence, 16),
    // FRR shows in brackets how long it will still keep a purged LSP.
    isFlushed: life === '0' || life.startsWith('('),
    isOverloaded: overload === '1',
    neighbours: [],
  };
}

function listingsOf(source: Source, hostnames: Map<string, string>, options: ReadOptions): Listing[] {
  const listings: Listing[] = [];
  let listing: Listing | undefined;
  let process = '';
  let afterNeighbour = false;
  const endListing = (place: Place): void => {
    if (listing?.endsWithCount) reportCut(options, place, `level ${listing.scope} ends without its count of LSPs`);
  };
  for (const [text, place] of linesOf(source)) {
    const [row, tag, heading] = [HOSTNAME_ROW.exec(text), PROCESS.exec(text), HEADING.exec(text)];
    if (row) hostnames.set(row[1].toLowerCase(), row[2]);
    if (tag) process = tag[1] ?? (tag[3] === 'default' ? tag[2] : `${tag[2]}, VRF ${tag[3]}`);
    if (heading) {
      endListing(place);
      listing = {
        scope: Number(heading[2]),
        process: heading[1] ?? process,
        lsps: [],
        endsWithCount: Boolean(heading[1]),
      };
      listings.push(listing);
    }
    if (!listing) continue;

    const [id, count, hostname] = [LSP_ID.exec(text), LSP_COUNT.exec(text), HOSTNAME.exec(text)];
    const patterns: RegExp[] = afterNeighbour ? [...NEIGHBOURS, UNLABELLED] : NEIGHBOURS;
    const neighbour = patterns.map((pattern) => pattern.exec(text)?.groups).find(Boolean);
    const lsp = listing.lsps.at(-1);
    afterNeighbour = neighbour !== undefined;
    if (/^LSP ID\s+PduLen/.test(text)) listing.endsWithCount = true;
    else if (id) {
      const next = lspOf(id, text, place);
      if (next) listing.lsps.push(next);
      else reportCut(options, place, `${quoted(text)} is not the whole first line of an LSP`);
    } else if (lsp && hostname) lsp.hostname = hostname[1];
    else if (lsp && neighbour)
      lsp.neighbours.push({ system: neighbour.system, circuit: neighbour.circuit, metric: neighbour.metric, place });
    else if (count) {
      const declared = Number(count[1] ?? count[2]);
      if (listing.lsps.length < declared)
        reportCut(options, place, `it lists ${listing.lsps.length} of ${declared} LSPs`);
      listing = undefined;
    }
  }
  endListing(endOf(source));
  if (listing) listing.openEnd = endOf(source);
  return listings;
}

/** Gives every system one name, its full hostname if it has one, however each line spells it. */
function sectionOf({ lsps, scope, process, openEnd }: Listing, hostnames: Map<string, string>): Section {
  const namesBySpelling = new Map<string, string[]>();
  // An LSP with no hostname follows the first LSP of its system.
  const owners = lsps.map(({ system, hostname }) => {
    const names = namesBySpelling.get(system) ?? [];
    if (hostname && names.at(-1) !== hostname) namesBySpelling.set(system, [...names, hostname]);
    return hostname ?? names.at(-1) ?? hostnames.get(system.toLowerCase()) ?? system;
  });
  const known = new Set(owners);
  const ids = new Set<string>();
  for (const [i, { circuit, fragment, isFlushed, place }] of lsps.entries()) {
    const id = `${owners[i]} ${circuit} ${fragment}`;
    if (isFlushed) continue;
    if (ids.has(id)) throw badInput(place, `two routers are called ${quoted(owners[i])}; give each its own hostname`);
    ids.add(id);
  }
  const nameOf = (system: string, place: Place): string => {
    const names = namesBySpelling.get(system) ?? [];
    if (names.length > 1)
      throw badInput(place, `${quoted(system)} may be ${names.join(' or ')}; export with full hostnames`);
    const name = names[0] ?? hostnames.get(system.toLowerCase()) ?? system;
    if (
      !known.has(name) &&
      hostnames.size === 0 &&
      new RegExp(`^${SYSTEM_ID}$`, 'i').test(name) &&
      namesBySpelling.size > 0
    )
      throw badInput(
        place,
        `no LSP bears the system ID ${name}; add the output of "show isis hostname" as another file`,
      );
    return name;
  };
  const vertex = (name: string, circuit: string): Vertex =>
    circuit === '00' ? { kind: 'router', id: name } : { kind: 'LAN', id: `${name}.${circuit.toLowerCase()}` };

  const adverts = lsps.map(({ circuit, neighbours, fragment, sequence, isFlushed, isOverloaded }, i): Advert => {
    const adjacencies = neighbours
      .filter(({ metric }) => Number(metric) !== UNUSABLE_METRIC)
      .map(
        (to): Adjacency => ({
          ...vertex(nameOf(to.system, to.place), to.circuit),
          metric: circuit === '00' ? metricAt(to.place, to.metric) : 0,
          place: to.place,
        }),
      );
    return { ...vertex(owners[i], circuit), fragment, sequence, isFlushed, isOverloaded, adjacencies };
  });
  return { scope, process, openEnd, holds: ['router', 'LAN'], adverts };
}

export function readIsis(sources: Source[], options: ReadOptions): Section[] {
  const hostnames = new Map<string, string>();
  const listings = sources.flatMap((source) => listingsOf(source, hostnames, options));
  return listings.map((listing) => sectionOf(listing, hostnames));
}
