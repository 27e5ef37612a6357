/** What happened to some unicast routes, as a replay needs it. */
import { WITHDRAWAL } from '../../base/update-classes.js';
import { formatPrefix, type Prefix, parsePrefix } from '../../formats/bgp/address.js';
import { IPV4, IPV6, isUnicast } from '../../formats/bgp/family.js';
import type { Filters } from '../../query/filters.js';
import * as layout from './format/layout.js';
import { entriesByTime } from './reader/by-time.js';
import { type Entry, familiesOf, isInferred } from './reader/entry.js';
import type { History } from './reader/history.js';
import { Scan } from './reader/scan.js';
import type { HistoryPeer } from './reader/segment.js';

/** As a row of the table watched_events. Where that has NULL, this has an empty text. */
export type RouteEventRow = [
  peerId: number,
  time: number,
  kind: 'announce' | 'withdraw' | 'gone' | 'entry' | 'complete' | 'drop' | 'resume',
  prefix: string,
  pathId: number,
  path: string,
];

const OUT_OF_DATE = -1;
const DEFAULT_ROUTES = [IPV4, IPV6].map((family) =>
  formatPrefix({ address: new Uint8Array(family ? 16 : 4), length: 0 }),
);

/** The unicast prefixes that one of the ASes ever originated, in order. */
export function originatedPrefixes(history: History, asns: number[], filters: Filters = {}): Prefix[] {
  const scan = new Scan(history, { ...filters, originAsn: asns, kinds: layout.setsRoute });
  return scan.originated().map(({ text }) => parsePrefix(text));
}

class PeerEvents {
  private readonly live = new Map<string, RouteEventRow>();
  /** The complete families of the last table that was given. A dump that changes nothing gives none. */
  private lastTable = OUT_OF_DATE;
  private isInferredDown = false;
  private shardStart = 0;
  /** This second's rows. */
  private readonly waiting: Entry[] = [];

  constructor(
    private readonly history: History,
    private readonly id: number,
  ) {}

  add(entry: Entry, out: RouteEventRow[]): void {
    if (this.waiting[0]?.time !== entry.time) this.flush(out);
    this.waiting.push(entry);
  }

  flush(out: RouteEventRow[]): void {
    const order = (entry: Entry): number => 2 * entry.phase + Number(layout.isSessionEvent(entry.kind));
    const entries = this.waiting.splice(0).sort((a, b) => order(a) - order(b) || a.prefix.compare(b.prefix));
    for (const entry of entries) {
      const shardStart = this.history.shardStart(entry.peer.collector, entry.time);
      if (shardStart !== this.shardStart) {
        this.shardStart = shardStart;
        this.lastTable = OUT_OF_DATE;
        this.live.clear();
      }
      if (layout.isSessionEvent(entry.kind)) this.event(entry, out);
      else this.change(entry, out);
    }
  }

  private change(entry: Entry, out: RouteEventRow[]): void {
    const { kind, time, prefix, pathId } = entry;
    const key = `${prefix.text} ${pathId}`;
    if (layout.setsRoute(kind)) {
      const row: RouteEventRow = [this.id, time, 'announce', prefix.text, pathId, entry.pathText];
      this.live.set(key, row);
      if (kind < WITHDRAWAL) out.push(row);
    } else this.live.delete(key);
    if (layout.isWithdrawal(kind)) out.push([this.id, time, 'withdraw', prefix.text, pathId, '']);
    else if (kind === layout.LEFT_OUT) out.push([this.id, entry.stamp, 'gone', prefix.text, pathId, '']);
    else if (!layout.isUpdate(kind) && kind !== layout.LOST) this.lastTable = OUT_OF_DATE;
  }

  private event(entry: Entry, out: RouteEventRow[]): void {
    const { kind, stamp } = entry;
    // An inferred drop is only learned of when the session comes up.
    if (kind === layout.DROP ? !isInferred(entry) : kind === layout.UP && this.isInferredDown)
      this.lastTable = OUT_OF_DATE;
    if (kind === layout.DROP || kind === layout.UP) this.isInferredDown = kind === layout.DROP && isInferred(entry);
    if (kind === layout.UP) return;
    if (kind !== layout.TABLE) {
      out.push([this.id, stamp, kind === layout.DROP ? 'drop' : 'resume', '', 0, '']);
      return;
    }
    const { complete } = familiesOf(entry);
    if (complete === this.lastTable) return;
    this.lastTable = complete;
    for (const [family, prefix] of DEFAULT_ROUTES.entries())
      if (complete & (1 << family)) out.push([this.id, stamp, 'complete', prefix, 0, '']);
    for (const [, , , prefix, pathId, path] of this.live.values())
      out.push([this.id, stamp, 'entry', prefix, pathId, path]);
  }
}

const EVENT_KINDS = [layout.DROP, layout.UP, layout.TRANSFERRED, layout.TABLE];

/**
 * What watching would have stored for the routes that pass the filters on prefixes and peers. Sort each peer's rows by
 * time, keeping their order. Within a second, the changes between two of its session events come by prefix.
 */
export function* routeEvents(history: History, filters: Filters): Generator<RouteEventRow> {
  const kinds = (kind: number): boolean =>
    layout.setsRoute(kind) || layout.endsRoute(kind) || EVENT_KINDS.includes(kind);
  const peers = new Map<HistoryPeer, PeerEvents>();
  const ready: RouteEventRow[] = [];
  for (const entry of entriesByTime(history, { ...filters, kinds })) {
    const { peer, kind, prefix } = entry;
    if (peer.id === undefined || !(layout.isSessionEvent(kind) || isUnicast(prefix.family))) continue;
    if (!peers.has(peer)) peers.set(peer, new PeerEvents(history, peer.id));
    peers.get(peer)?.add(entry, ready);
    if (ready.length > 0) yield* ready.splice(0);
  }
  for (const events of peers.values()) events.flush(ready);
  yield* ready;
}
