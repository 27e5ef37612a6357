// `show isis database` from Cisco, Junos, Arista and FRR, and `show isis hostname`, as they are printed.
import { type Instance, junosInstance, type Listing, type Printout, printedLines } from './instances.js';
import {
  firstMatch,
  HEADING,
  type IsisTopology,
  ipv6OverloadOf,
  LSP_ID,
  type LspHead,
  lspHeadOf,
  type Node,
  neighbourOf,
  SYSTEM_ID,
} from './isis-lines.js';
import { endOf, type Place, quoted, type ReadOptions, reportCut, type Source } from './source.js';

export interface Lsp extends LspHead {
  place: Place;
  hostname?: string;
  isIpv6Overloaded?: boolean;
  neighbours: (Node & { metric: string; topology: IsisTopology; place: Place })[];
  /** How many neighbours it had listed, each time that it went on to prefixes. */
  pauses: Set<number>;
}

export interface IsisListing extends Listing {
  lsps: Lsp[];
  /** The line that opens its process in FRR, which does not name the VRF. */
  area?: Place;
  /** FRR and IOS XR end a level with a count of its LSPs. */
  endsWithCount: boolean;
  /** It is the `extensive` form of Junos. */
  isExtensive?: boolean;
  openEnd?: Place;
}

/** For each VRF, the hostnames by system ID. */
export type HostnameTables = Map<string, Map<string, string>>;

const HOSTNAME_HEADING = /System ID Dynamic Hostname/i;
const HOSTNAME_ROW = /^(?:[\d,]+ )?(?:\* ?)?([\da-f.]{14})\*? (\S+)$/i;
const HOSTNAME_VRF = /^vrf ?: (\S+)$/;
const PROCESSES = [
  /^(?:Tag|(?<area>Area)) (?<process>\S+):$/,
  /^IS-?IS (?:Process|Instance): (?<process>\S+)(?: LSP database)?(?: VRF: (?<vrf>\S+))?$/,
];
/** Junos prints this below the heading. */
const JUNOS_PROCESS = /^IS-?IS instance: (\S+), Routing Instance: (\S+)/;
/** Only `extensive` has this line, and so the overload bit. */
const JUNOS_ATTRIBUTES = /^Checksum: .* Attributes: ?\w+ ?<([^<>]*)>/;
/** The start of that line, if the terminal has wrapped it. */
const JUNOS_WRAPPED = /^Checksum: [^>]*$/;
const JUNOS_EXTENSIVE = /^(?:Header|Packet): LSP ID/;
/** A prefix with its metric, or the part that Junos prints after the neighbours and prefixes. */
const PAST_NEIGHBOURS = /^(?=.*Metric).*(?:\.\d+|::)(?:\/\d| 255\.)|^Header: LSP ID/;
const NXOS_TOPOLOGY = /^TopoId ?: ?(\d+)$/;
const HOSTNAME = /^Hostname ?: ?(\S+)/;
const LSP_COUNT = /^(?:(\d+) LSPs?$|Total Level-\d LSP count: (\d+))/;

export function isIsis(source: Source): boolean {
  for (const [text] of printedLines(source)) if (HEADING.test(text) || HOSTNAME_HEADING.test(text)) return true;
  return false;
}

class IsisReader {
  readonly listings: IsisListing[] = [];
  private printout: Printout = {};
  private instance: Instance & Pick<IsisListing, 'area'> = { process: '', vrf: '' };
  private listing?: IsisListing;
  private lsp?: Lsp;
  /** The first line of an LSP, which goes on in the next line if the name is long. */
  private unfinished?: [text: string, place: Place];
  private wrapped = '';
  private announced: IsisTopology = 'IPv6';
  private hostnameVrf = 'default';

  constructor(
    private readonly tables: HostnameTables,
    private readonly options: ReadOptions,
  ) {}

  read(text: string, place: Place, printout: Printout): void {
    if (this.unfinished && this.finishHead(text)) return;
    if (printout !== this.printout) {
      this.printout = printout;
      this.instance = { process: printout.logicalSystem ?? '', vrf: printout.vrf ?? '' };
    }
    this.readHostname(text);
    const [process, heading] = [firstMatch(PROCESSES, text)?.groups, HEADING.exec(text)?.groups];
    if (process) {
      const vrf = process.vrf ?? printout.vrf ?? '';
      this.instance = { process: process.process, vrf, area: process.area ? place : undefined };
    } else if (heading) this.startListing(Number(heading.level), heading.process, place);
    else {
      this.instance = junosInstance(text, this.instance);
      if (this.listing) this.readInListing(this.listing, text, place);
    }
  }

  end(place: Place): void {
    if (this.unfinished) this.finishHead('');
    if (this.listing) this.listing.openEnd = place;
    this.endListing(place);
  }

  private readHostname(text: string): void {
    this.hostnameVrf = HOSTNAME_VRF.exec(text)?.[1] ?? this.hostnameVrf;
    const [, id = '', name] = HOSTNAME_ROW.exec(text) ?? [];
    if (!SYSTEM_ID.test(id)) return;
    const table = this.tables.get(this.hostnameVrf) ?? new Map();
    this.tables.set(this.hostnameVrf, table.set(id.toLowerCase(), name));
  }

  /** Only IOS XR names the process in the heading. */
  private startListing(scope: number, process: string | undefined, place: Place): void {
    this.endListing(place);
    const { instance, printout } = this;
    const named = process === undefined ? instance : { process, vrf: '' };
    this.listing = { ...named, scope, printout, routers: [], lsps: [], endsWithCount: process !== undefined };
    this.listings.push(this.listing);
  }

  private endListing(place: Place): void {
    const short =
      this.listing?.isExtensive && this.listing.lsps.find((lsp) => !lsp.isFlushed && lsp.isOverloaded === undefined);
    if (short) reportCut(this.options, short.place, `the LSP of ${quoted(short.system)} stops before its overload bit`);
    if (this.listing?.endsWithCount)
      reportCut(this.options, place, `level ${this.listing.scope} ends without its count of LSPs`);
    this.listing = undefined;
    this.lsp = undefined;
  }

  private readInListing(listing: IsisListing, text: string, place: Place): void {
    const [count, junos] = [LSP_COUNT.exec(text), JUNOS_PROCESS.exec(text)];
    listing.isExtensive ||= JUNOS_EXTENSIVE.test(text);
    if (/^LSP ID PduLen/.test(text)) listing.endsWithCount = true;
    else if (junos) {
      listing.process = [listing.process, junos[1]].filter((name) => name && name !== 'Default').join('/');
      listing.vrf = junos[2];
    } else if (LSP_ID.test(text)) {
      if (!this.startLsp(text, place)) this.unfinished = [text, place];
    } else if (count) {
      const declared = Number(count[1] ?? count[2]);
      if (listing.lsps.length < declared)
        reportCut(this.options, place, `it lists ${listing.lsps.length} of ${declared} LSPs`);
      listing.endsWithCount = false;
      this.endListing(place);
    }
    // The hostname in a purged LSP is that of the router that purged it (RFC 6232).
    else if (this.lsp && !this.lsp.isFlushed) this.readInLsp(this.lsp, text, place);
  }

  /** What follows a first line that cannot be read belongs to no LSP. */
  private startLsp(text: string, place: Place): boolean {
    const head = lspHeadOf(text);
    this.wrapped = '';
    this.lsp = head && { ...head, place, neighbours: [], pauses: new Set() };
    if (!this.lsp) return false;
    this.listing?.lsps.push(this.lsp);
    if (this.lsp.circuit === '00' && this.lsp.fragment === 0) this.listing?.routers.push(this.lsp.system);
    return true;
  }

  private finishHead(rest: string): boolean {
    const [start, place] = this.unfinished as [string, Place];
    this.unfinished = undefined;
    if (!LSP_ID.test(rest) && this.startLsp(`${start.replace(/ ?\\$/, '')} ${rest}`, place)) return true;
    reportCut(this.options, place, `${quoted(start)} is not the whole first line of an LSP`);
    return false;
  }

  private readInLsp(lsp: Lsp, text: string, place: Place): void {
    const neighbour = neighbourOf(text, this.announced, lsp.neighbours.at(-1)?.topology);
    if (neighbour) lsp.neighbours.push({ ...neighbour, place });
    else if (PAST_NEIGHBOURS.test(text)) lsp.pauses.add(lsp.neighbours.length);
    const [hostname, topology] = [HOSTNAME, NXOS_TOPOLOGY].map((pattern) => pattern.exec(text)?.[1]);
    const attributes = JUNOS_ATTRIBUTES.exec(this.wrapped + text)?.[1];
    this.wrapped = JUNOS_WRAPPED.test(text) ? text : '';
    if (attributes !== undefined) lsp.isOverloaded = /overload/i.test(attributes);
    if (topology) this.announced = topology === '2' ? 'IPv6' : 'other';
    lsp.isIpv6Overloaded ??= ipv6OverloadOf(text);
    lsp.hostname ??= hostname;
    if (hostname && hostname !== lsp.hostname) {
      reportCut(this.options, place, `the LSP of ${quoted(hostname)} lacks its first line`);
      this.lsp = undefined;
    }
  }
}

/** It adds the hostnames that it meets to `tables`. */
export function listingsOf(source: Source, tables: HostnameTables, options: ReadOptions): IsisListing[] {
  const reader = new IsisReader(tables, options);
  for (const [text, place, printout] of printedLines(source)) reader.read(text, place, printout);
  reader.end(endOf(source));
  // The brief form of the command lists the same LSPs with nothing in them.
  return reader.listings.filter(({ lsps }) =>
    lsps.some(({ hostname, neighbours }) => hostname || neighbours.length > 0),
  );
}
