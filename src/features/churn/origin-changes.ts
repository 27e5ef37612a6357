/** What the lanes tell the reducer of origin conflicts. */
import type { LaneContext, LanePart } from '../../engine/feature.js';
import { liveAttributes } from '../../engine/tables/route-table.js';
import type { Track } from '../../engine/track.js';
import { hasEmptyPath, originAs } from '../../formats/bgp/attribute-set.js';

/** A change is a route's origin after it and before it, 0 for none. */
export const AFTER = 0;
export const BEFORE = 1;
export const CHANGE_WORDS = 2;
/** A longer event is of new routes to one origin: after that, a peer's index, and a bit for each peer from that one on. */
export const FIRST_PEER = 1;
export const PEER_BITS = 2;
const ROUTES_WORDS = 3;
const PEERS_IN_WORD = 32;

/** Sends each change of a route's origin. The dump that a trace opens with has too many, and is summed up first. */
export class OriginChanges implements LanePart {
  private readonly event = new Int32Array(ROUTES_WORDS);

  constructor(private readonly lane: LaneContext) {}

  pathChanged(track: Track, prefix: number, before: number, after: number): void {
    if (track.isInOpeningDump) return;
    const { words } = track.pool;
    const from = before === 0 ? 0 : originAs(words, before);
    const to = after === 0 ? 0 : originAs(words, after);
    if (from === to) return;
    const { event } = this;
    event[AFTER] = to;
    event[BEFORE] = from;
    this.lane.send(track, prefix, event, 0, CHANGE_WORDS);
  }

  loaded(): void {
    for (const track of this.lane.collector.allTracks().filter(({ hasGainedOrigins }) => hasGainedOrigins)) {
      const { table, pool } = track;
      for (let route = 1; route < table.size; route++) {
        const set = liveAttributes(table.held(route));
        if (set !== 0 && hasEmptyPath(pool.words, set)) this.pathChanged(track, table.prefix(route), 0, set);
      }
    }
  }

  dumped(): void {
    const { tracks } = this.lane.collector;
    for (let firstPeer = 0; firstPeer < tracks.length; firstPeer += PEERS_IN_WORD) {
      const group = tracks.slice(firstPeer, firstPeer + PEERS_IN_WORD);
      const loaded = group.filter((track): track is Track => track?.isInOpeningDump === true);
      if (loaded.length > 0) this.sendTables(loaded, firstPeer);
    }
  }

  /** The routes to a prefix mostly have one origin, and those go in one event. */
  private sendTables(tracks: Track[], firstPeer: number): void {
    const { event, lane } = this;
    const send = (prefix: number, origin: number, peerBits: number): void => {
      event[AFTER] = origin;
      event[FIRST_PEER] = firstPeer;
      event[PEER_BITS] = peerBits;
      lane.send(tracks[0], prefix, event, 0, ROUTES_WORDS);
    };
    const { size } = lane.collector.prefixes;
    const origins = new Int32Array(size);
    const peerBits = new Int32Array(size);
    for (const { table, pool, peer } of tracks) {
      const bit = 1 << (peer.index - firstPeer);
      for (let route = 1; route < table.size; route++) {
        const set = liveAttributes(table.held(route));
        const origin = set === 0 ? 0 : originAs(pool.words, set);
        if (origin === 0) continue;
        const prefix = table.prefix(route);
        origins[prefix] ||= origin;
        if (origins[prefix] === origin && (peerBits[prefix] & bit) === 0) peerBits[prefix] |= bit;
        else send(prefix, origin, bit);
      }
    }
    for (let prefix = 1; prefix < size; prefix++)
      if (origins[prefix] !== 0) send(prefix, origins[prefix], peerBits[prefix]);
  }
}
