import { parsePrefix } from '../formats/bgp/address.js';
import { AddressSpace } from '../formats/bgp/address-space.js';
import { samePath } from '../formats/bgp/attribute-set.js';
import { type Peer, PeerDirectory } from '../formats/peers.js';
import type { ChangeReason, Listener, Tap } from './listener.js';
import { type LaneShare, Overview, SOLE_LANE } from './overview.js';
import type { Move } from './tables/attribute-pool.js';
import { PrefixTable } from './tables/prefix-table.js';
import { liveAttributes } from './tables/route-table.js';
import { Track } from './track.js';

export interface ClassifyOptions {
  inferResets: boolean;
  /** Seconds after an up in which a route that the table lacks is a table exchange. */
  exchangeWindow: number;
  /** Updates before this time change the tables and are not counted. */
  countFrom: number;
  /** Only the routes of these prefixes are kept, with those inside and around them. */
  keptPrefixes?: string[];
}

export const DEFAULT_OPTIONS: ClassifyOptions = { inferResets: true, exchangeWindow: 25 * 60, countFrom: 0 };

/** One collector's tables and clock, and who listens to them. In a lane, it has the tables of that lane's peers only. */
export class Collector {
  readonly peers: PeerDirectory;
  readonly prefixes: PrefixTable;
  /** Undefined if all routes are kept. */
  readonly scope: AddressSpace | undefined;
  /** By peer index. A peer that only a dump's peer table names has none. */
  readonly tracks: (Track | undefined)[] = [];
  readonly listeners: Listener[] = [];
  readonly taps: Tap[] = [];
  overview: Overview;
  /** The latest time of any record so far; it never falls. */
  clock = 0;
  firstTime: number | undefined = undefined;
  counting = false;
  /** Numbers the records, and what is done to all peers between them, alike in every lane. */
  step = 0;
  private readonly routeListeners: Required<Pick<Listener, 'routeChanged'>>[] = [];
  private readonly pathListeners: Required<Pick<Listener, 'pathChanged'>>[] = [];

  constructor(
    readonly options: ClassifyOptions,
    readonly share: LaneShare = SOLE_LANE,
    { peers, prefixes } = { peers: new PeerDirectory(), prefixes: new PrefixTable() },
  ) {
    this.peers = peers;
    this.prefixes = prefixes;
    this.scope = options.keptPrefixes && new AddressSpace(options.keptPrefixes.map(parsePrefix));
    this.overview = new Overview(share);
  }

  /** A bit for each family of which a whole RIB dump listed routes. */
  get dumpedFamilies(): number {
    return this.overview.dumpedFamilies;
  }

  /** The first instant that counts, once there has been a record. */
  get countingStart(): number {
    return Math.max(this.options.countFrom, this.firstTime ?? 0);
  }

  /** A trace that is only a RIB dump begins to count when it ends. */
  get countsIfEnded(): boolean {
    return this.counting || (this.firstTime !== undefined && this.counts(this.clock));
  }

  /** A few routes that are announced again say nothing of a whole table. */
  get infersTransfers(): boolean {
    return this.options.inferResets && this.scope === undefined;
  }

  /** Only taps need the order of a record's lists. */
  get isTapped(): boolean {
    return this.taps.length > 0;
  }

  listen(listener: Listener): void {
    this.listeners.push(listener);
    if (listener.tap) this.taps.push(listener.tap);
    if (listener.routeChanged) this.routeListeners.push(listener as Required<Listener>);
    if (listener.pathChanged) this.pathListeners.push(listener as Required<Listener>);
  }

  tell(notify: (listener: Listener) => void): void {
    this.listeners.forEach(notify);
  }

  track(peer: Peer): Track {
    return (peer.index < this.tracks.length ? this.tracks[peer.index] : undefined) ?? this.addTrack(peer);
  }

  private addTrack(peer: Peer): Track {
    const moveOthers = (track: Track, move: Move): void =>
      this.tell((listener) => listener.moveAttributes?.(track, move));
    while (this.tracks.length <= peer.index) this.tracks.push(undefined);
    const track = new Track(peer, moveOthers);
    this.tracks[peer.index] = track;
    return track;
  }

  allTracks(): Track[] {
    return this.tracks.filter((track) => track !== undefined);
  }

  /** Whether what happened at a time belongs in the results. */
  counts(time: number): boolean {
    return time >= this.options.countFrom;
  }

  routeChanged(
    track: Track,
    route: number,
    prefix: number,
    before: number,
    after: number,
    cause: ChangeReason,
    time: number,
  ): void {
    const listeners = this.routeListeners;
    for (let i = 0; i < listeners.length; i++)
      listeners[i].routeChanged(track, route, prefix, before, after, cause, time);
  }

  pathChanged(track: Track, prefix: number, before: number, after: number, cause: ChangeReason): void {
    const { pathListeners } = this;
    for (let i = 0; i < pathListeners.length; i++) pathListeners[i].pathChanged(track, prefix, before, after, cause);
  }

  /** Changes what a table holds other than by an update. */
  correct(track: Track, route: number, held: number, cause: ChangeReason, time: number): void {
    const before = liveAttributes(track.table.held(route));
    const after = liveAttributes(held);
    track.table.hold(route, held);
    if (before === after) return;
    const prefix = track.table.prefix(route);
    const { taps } = this;
    this.routeChanged(track, route, prefix, before, after, cause, time);
    for (let i = 0; i < taps.length; i++) taps[i].corrected(track, route, after, cause, time);
    if (before === 0 || after === 0 || !samePath(track.pool.words, before, after))
      this.pathChanged(track, prefix, before, after, cause);
  }
}
