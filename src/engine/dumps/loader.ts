/** Loading a RIB dump into the tables. */

import { HOUR } from '../../base/time.js';
import type { Attributes } from '../../formats/bgp/attributes.js';
import { SIZE } from '../../formats/bgp/canonical-form.js';
import type { Nlri } from '../../formats/bgp/nlri.js';
import { isPrefix, PREFIX_WORDS, writePrefix } from '../../formats/bgp/prefix-words.js';
import type { Collector } from '../collector.js';
import { TYPE_WORDS } from '../overview.js';
import { isFirstDump } from '../routes/first-tables.js';
import { BitSet } from '../tables/bit-set.js';
import { attributesOf, holding, LIVE, liveAttributes, NOTHING } from '../tables/route-table.js';
import type { Audit, Track } from '../track.js';
import { batch, writeEntry } from '../updates/batch.js';
import { ENTRY_RUN, ENTRY_SET, HASH } from '../updates/batch-layout.js';
import { closeAudit, GRACE, heldBefore } from './audit.js';
import { agreesWithDump, DUMPS_DIFFER, dumpsKeep } from './trust.js';

/** What a dump has shown of one peer. */
interface Listing {
  track: Track;
  families: number;
  /** How many of its entries are outside the scope. */
  outside: number;
  /** Only during an audit: the routes that it lists, and those of them that it took over from an update. */
  routes: BitSet;
  replaced: BitSet;
}

const KEEPS_NOTHING = (): boolean => false;

export class DumpLoader {
  /** By peer index. */
  private readonly listings: (Listing | undefined)[] = [];
  private readonly damagedPeers = new Set<number>();
  private readonly types = new Int32Array(TYPE_WORDS);
  private readonly time: number;
  private until: number;
  /** Of the entry before, which mostly has the same prefix. */
  private readonly lastPrefix = new Int32Array(PREFIX_WORDS);
  private lastPrefixId = 0;

  constructor(private readonly collector: Collector) {
    this.time = collector.clock;
    this.until = this.time;
  }

  /** Loads the cursor's current prefix, whose attributes have been written as the batch's entry. */
  add(track: Track, nlri: Nlri, attributes: Attributes, recordTime: number, learnedAt: number): void {
    const listing = this.listings[track.peer.index] ?? this.begin(track);
    if (track.audit === undefined) track.pool.makeRoom(batch[ENTRY_SET + SIZE]);
    const held = holding(LIVE, track.pool.intern(batch, ENTRY_SET, batch[ENTRY_RUN + HASH], track));
    const route = track.table.route(this.prefixOf(nlri), nlri.pathId);
    this.note(listing, nlri, attributes, recordTime, learnedAt);
    if (track.audit !== undefined) {
      listing.routes.add(route);
      track.audit.listed++;
    }
    this.apply(listing, route, held);
    if (track.audit === undefined) return;
    const { listeners } = this.collector;
    for (let i = 0; i < listeners.length; i++) listeners[i].listedAgain?.(track, this.lastPrefixId, attributesOf(held));
  }

  /** An entry outside the scope enters no table. In a peer's first dump, it still shows what is normal. */
  addOutside(track: Track, nlri: Nlri, attributes: Attributes, recordTime: number, learnedAt: number): void {
    const listing = this.listings[track.peer.index] ?? this.begin(track);
    this.note(listing, nlri, attributes, recordTime, learnedAt);
    listing.outside++;
    if (!isFirstDump(track, nlri.family)) return;
    writeEntry(attributes, track.peer.asn, false);
    const set = track.pool.intern(batch, ENTRY_SET, batch[ENTRY_RUN + HASH], track);
    const prefix = this.prefixOf(nlri);
    const { listeners } = this.collector;
    for (let i = 0; i < listeners.length; i++) listeners[i].listedOutside?.(track, prefix, set);
  }

  /** An entry of this peer could not be read, so the dump is not whole for it. */
  lose(peerIndex: number): void {
    this.damagedPeers.add(peerIndex);
  }

  /** A dump that is not whole adds its routes, but says nothing of those that it lacks. */
  end(whole: boolean): void {
    const { collector } = this;
    const { overview } = collector;
    const listings = this.listings.filter((listing) => listing !== undefined);
    const wholeListings = listings.filter(({ track }) => whole && !this.damagedPeers.has(track.peer.index));
    const families = wholeListings.reduce((bits, listing) => bits | listing.families, 0);
    overview.addDump({ families, types: this.types, until: this.until });
    overview.publishTables(collector.tracks);
    overview.gather();
    for (const listing of listings) {
      const { session, audit } = listing.track;
      session.families |= listing.families;
      session.routesOutside = Math.max(session.routesOutside, listing.outside);
      if (!audit) continue;
      audit.until = overview.dumpedUntil + GRACE;
      this.keepWhatWasSent(listing, audit);
    }
    for (const listing of wholeListings) {
      listing.track.session.tableKnown = true;
      if (listing.track.audit) this.purge(listing);
    }
    collector.tell((listener) => listener.dumped?.(this.time));
    for (const { track } of listings) track.isInOpeningDump = false;
  }

  private note(listing: Listing, nlri: Nlri, attributes: Attributes, recordTime: number, learnedAt: number): void {
    listing.families |= 1 << nlri.family;
    for (let i = 0; i < attributes.otherCount; i++) this.types[attributes.others[i] >> 5] |= 1 << attributes.others[i];
    // Some collectors stamp every record with the dump's start; a route learned later shows that it ran on.
    this.until = Math.max(this.until, recordTime, learnedAt < this.time + HOUR ? learnedAt : 0);
  }

  private prefixOf(nlri: Nlri): number {
    const { lastPrefix } = this;
    if (this.lastPrefixId === 0 || !isPrefix(nlri, lastPrefix)) {
      writePrefix(nlri, lastPrefix, 0);
      this.lastPrefixId = this.collector.prefixes.intern(lastPrefix, 0);
    }
    return this.lastPrefixId;
  }

  private begin(track: Track): Listing {
    const { collector, time } = this;
    const { table, session } = track;
    closeAudit(collector, track);
    if (session.status !== 'unseen') {
      const before = new Int32Array(table.size).map((_, route) => table.held(route));
      track.audit = { time, until: time, before, tableKnown: session.tableKnown, listed: 0, inFlight: 0 };
    } else track.isInOpeningDump = time === collector.firstTime;
    if (session.status === 'down') {
      collector.tell((listener) => listener.session?.(track, { event: 'up', time, source: 'inferred' }));
      session.droppedAt = undefined;
      track.lostTable = undefined;
    }
    session.status = 'up';
    session.heardAt = time;
    const listing = { track, families: 0, outside: 0, routes: new BitSet(), replaced: new BitSet() };
    this.listings[track.peer.index] = listing;
    return listing;
  }

  /** Only now is it known which attributes the dump keeps. Where it lacks just others, the update's route stands. */
  private keepWhatWasSent({ track, replaced }: Listing, audit: Audit): void {
    const { collector } = this;
    const { table, pool } = track;
    const keeps = dumpsKeep(collector, track);
    let kept = 0;
    for (let route = 1; route < table.size; route++) {
      const before = heldBefore(audit, route);
      if (!replaced.has(route)) continue;
      if (!agreesWithDump(pool.words, attributesOf(table.held(route)), liveAttributes(before), keeps)) continue;
      collector.correct(track, route, before, 'dump', this.time);
      table.setFromDump(route, false);
      kept++;
    }
    if (kept > 0) collector.tell((listener) => listener.guessed?.(DUMPS_DIFFER));
  }

  /** Dumps may be split by family, so one speaks only for the families in which it lists the peer. */
  private purge(listing: Listing): void {
    const { table } = listing.track;
    for (let route = 1; route < table.size; route++) {
      if (listing.routes.has(route) || liveAttributes(table.held(route)) === 0) continue;
      const family = this.collector.prefixes.family(table.prefix(route));
      if (listing.families & (1 << family)) this.apply(listing, route, NOTHING);
    }
  }

  private apply({ track, replaced }: Listing, route: number, held: number): void {
    const { table, audit, pool } = track;
    const old = table.held(route);
    if (old === held) return;
    if (audit && table.updatedAt(route) >= this.time - GRACE) {
      if (!agreesWithDump(pool.words, attributesOf(held), liveAttributes(old), KEEPS_NOTHING)) audit.inFlight++;
      return;
    }
    if (audit && !table.isFromDump(route)) replaced.add(route);
    table.setFromDump(route, true);
    this.collector.correct(track, route, held, 'dump', this.time);
  }
}
