/** Loading a RIB dump into the tables, and comparing it with what the updates had left there. */

import { grown } from '../base/grow.js';
import { HOUR } from '../base/time.js';
import type { Attributes } from '../formats/bgp/attributes.js';
import { canonicalize, MAX_WORDS } from '../formats/bgp/canonical.js';
import { hashWords } from '../formats/bgp/hash.js';
import type { Nlri } from '../formats/bgp/nlri.js';
import { PREFIX_WORDS, writePrefix } from '../formats/bgp/prefix-words.js';
import type { Collector } from './collector.js';
import { holding, LIVE, liveAttributes, NOTHING } from './tables/route-table.js';
import type { Track } from './track.js';

/** A dump is no instant: an update this close to it, or during it, may or may not show in it. */
const GRACE = 5;

export interface Audit {
  time: number;
  /** When the dump is surely over. */
  until: number;
  /** What the table held for each route before the dump. */
  before: Int32Array;
  tableKnown: boolean;
  listed: number;
  inFlight: number;
}

export interface AuditResult extends Omit<Audit, 'until' | 'before'> {
  /** Live in the table and not in the dump; in the dump and not live; in both with other attributes. */
  stale: number[];
  missing: number[];
  different: number[];
}

interface Listing {
  families: number;
  /** A bit for each route that the dump lists; only kept during an audit. */
  routes: Int32Array;
}

const set = new Int32Array(MAX_WORDS);
const prefix = new Int32Array(PREFIX_WORDS);

export class DumpLoader {
  private readonly listings = new Map<Track, Listing>();
  private readonly time: number;
  private until: number;

  constructor(private readonly collector: Collector) {
    this.time = collector.clock;
    this.until = this.time;
  }

  add(track: Track, nlri: Nlri, attributes: Attributes, recordTime: number, learnedAt: number): void {
    const listing = this.listings.get(track) ?? this.begin(track);
    const hash = hashWords(set, 0, canonicalize(attributes, set));
    const held = holding(LIVE, track.pool.intern(set, 0, hash, track));
    writePrefix(nlri, prefix, 0);
    const route = track.table.route(this.collector.prefixes.intern(prefix, 0), nlri.pathId);
    listing.families |= 1 << nlri.family;
    // Some collectors stamp every record with the dump's start; a route learned later shows that it ran on.
    this.until = Math.max(this.until, recordTime, learnedAt < this.time + HOUR ? learnedAt : 0);
    if (track.audit !== undefined) {
      listing.routes = grown(listing.routes, (route >> 5) + 1);
      listing.routes[route >> 5] |= 1 << route;
      track.audit.listed++;
    }
    this.apply(track, route, held);
  }

  /** A dump that is not whole adds its routes, but says nothing of those that it lacks. */
  end(whole: boolean): void {
    const { collector } = this;
    for (const [track, listing] of this.listings) {
      track.session.families |= listing.families;
      if (track.audit) track.audit.until = this.until + GRACE;
      if (!whole) continue;
      track.session.tableKnown = true;
      collector.dumpedFamilies |= listing.families;
      if (track.audit) this.purge(track, listing);
    }
    collector.tell((listener) => listener.dumped?.(this.time));
  }

  private begin(track: Track): Listing {
    const { collector, time } = this;
    const { table, session } = track;
    closeAudit(collector, track);
    if (session.status !== 'unseen') {
      const before = Int32Array.from({ length: table.size }, (_, route) => table.held(route));
      track.audit = { time, until: time, before, tableKnown: session.tableKnown, listed: 0, inFlight: 0 };
    }
    if (session.status === 'down') {
      collector.tell((listener) => listener.session?.(track, { event: 'up', time, source: 'inferred' }));
      session.droppedAt = undefined;
      track.lostTable = undefined;
    }
    session.status = 'up';
    session.heardAt = time;
    const listing = { families: 0, routes: new Int32Array(0) };
    this.listings.set(track, listing);
    return listing;
  }

  /** Dumps may be split by family, so one speaks only for the families in which it lists the peer. */
  private purge(track: Track, { families, routes }: Listing): void {
    const { table } = track;
    for (let route = 1; route < table.size; route++) {
      const isListed = route >> 5 < routes.length && routes[route >> 5] & (1 << route);
      if (isListed || liveAttributes(table.held(route)) === 0) continue;
      if (families & (1 << this.collector.prefixes.family(table.prefix(route)))) this.apply(track, route, NOTHING);
    }
  }

  private apply(track: Track, route: number, held: number): void {
    if (track.table.held(route) === held) return;
    if (track.audit && track.table.updatedAt(route) >= this.time - GRACE) track.audit.inFlight++;
    else this.collector.correct(track, route, held, 'dump', this.time);
  }
}

const heldBefore = ({ before }: Audit, route: number): number => (route < before.length ? before[route] : NOTHING);

/**
 * Call before an update changes a route. While the dump may still have been running, it may show this very
 * update, which would then look like a duplicate; so what it did to the route is undone.
 */
export function undoIfInFlight(collector: Collector, track: Track, route: number): void {
  const { audit, table } = track;
  if (audit === undefined) return;
  if (collector.clock > audit.until) closeAudit(collector, track);
  else if (table.updatedAt(route) < audit.time - GRACE && table.held(route) !== heldBefore(audit, route)) {
    audit.inFlight++;
    if (audit.tableKnown || heldBefore(audit, route) !== NOTHING) {
      collector.correct(track, route, heldBefore(audit, route), 'dump', collector.clock);
    }
  }
}

export function closeAudit(collector: Collector, track: Track): void {
  const { audit, table } = track;
  if (audit === undefined) return;
  track.audit = undefined;
  const { time, tableKnown, listed, inFlight } = audit;
  const result: AuditResult = { time, tableKnown, listed, inFlight, stale: [], missing: [], different: [] };
  for (let route = 1; route < table.size; route++) {
    const before = liveAttributes(heldBefore(audit, route));
    const dumped = liveAttributes(table.held(route));
    if (before === dumped || table.updatedAt(route) >= time - GRACE) continue;
    if (before !== 0) result[dumped === 0 ? 'stale' : 'different'].push(route);
    // A table that is not known lacks most routes, and that is no finding.
    else if (tableKnown || heldBefore(audit, route) !== NOTHING) result.missing.push(route);
  }
  collector.tell((listener) => listener.audited?.(track, result));
}
