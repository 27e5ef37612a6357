/** What happened to some unicast routes, as a replay needs it. */
import type { ChangeReason } from '../../engine/listener.js';
import type { Route } from '../../engine/routes/chosen-routes.js';
import { type EventKind, RouteEvents } from '../../engine/routes/route-events.js';
import { type Prefix, parsePrefix } from '../../formats/bgp/address.js';
import { isUnicast } from '../../formats/bgp/family.js';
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
  kind: EventKind,
  prefix: string,
  pathId: number,
  path: string,
];

/** The unicast prefixes that one of the ASes ever originated, in order. */
export function originatedPrefixes(history: History, asns: number[], filters: Filters = {}): Prefix[] {
  const scan = new Scan(history, { ...filters, originAsn: asns, kinds: layout.setsRoute });
  return scan.originated().map(({ text }) => parsePrefix(text));
}

function causeOf(kind: number): ChangeReason {
  if (layout.isUpdate(kind)) return layout.isWithdrawal(kind) ? 'withdraw' : 'announce';
  return kind === layout.LEFT_OUT ? 'gone' : kind === layout.LOST ? 'reset' : 'dump';
}

/** Tells one peer's stored rows again as the run told them. */
class StoredPeer {
  private readonly events: RouteEvents;
  private readonly live = new Map<string, Route>();
  private shardStart = 0;
  /** This second's rows. */
  private readonly waiting: Entry[] = [];

  constructor(
    private readonly history: History,
    id: number,
    out: RouteEventRow[],
  ) {
    this.events = new RouteEvents((time, kind, { prefix = '', pathId = 0, path = '' } = {}) => {
      out.push([id, time, kind, prefix, pathId, path]);
    });
  }

  add(entry: Entry): void {
    if (this.waiting[0]?.time !== entry.time) this.flush();
    this.waiting.push(entry);
  }

  flush(): void {
    const order = (entry: Entry): number => 2 * entry.phase + Number(layout.isSessionEvent(entry.kind));
    const entries = this.waiting.splice(0).sort((a, b) => order(a) - order(b) || a.prefix.compare(b.prefix));
    for (const entry of entries) {
      const shardStart = this.history.shardStart(entry.peer.collector, entry.time);
      if (shardStart !== this.shardStart) {
        this.shardStart = shardStart;
        this.events.forgetTable();
        this.live.clear();
      }
      if (layout.isSessionEvent(entry.kind)) this.mark(entry);
      else this.change(entry);
    }
  }

  private change(entry: Entry): void {
    const { kind, prefix, pathId } = entry;
    const key = `${prefix.text} ${pathId}`;
    const route = { prefix: prefix.text, pathId, path: layout.setsRoute(kind) ? entry.pathText : '' };
    if (layout.setsRoute(kind)) this.live.set(key, route);
    else this.live.delete(key);
    this.events.changed(kind === layout.LEFT_OUT ? entry.stamp : entry.time, causeOf(kind), route);
  }

  private mark(entry: Entry): void {
    const { events } = this;
    const { kind, stamp: time } = entry;
    if (kind === layout.TABLE) events.table(time, familiesOf(entry).complete, () => this.live.values());
    else if (kind === layout.TRANSFERRED) events.transferred(time);
    else
      events.session({
        event: kind === layout.UP ? 'up' : 'drop',
        time,
        source: isInferred(entry) ? 'inferred' : 'logged',
      });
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
  const peers = new Map<HistoryPeer, StoredPeer>();
  const ready: RouteEventRow[] = [];
  for (const entry of entriesByTime(history, { ...filters, kinds })) {
    const { peer, kind, prefix } = entry;
    if (peer.id === undefined || !(layout.isSessionEvent(kind) || isUnicast(prefix.family))) continue;
    if (!peers.has(peer)) peers.set(peer, new StoredPeer(history, peer.id, ready));
    peers.get(peer)?.add(entry);
    if (ready.length > 0) yield* ready.splice(0);
  }
  for (const peer of peers.values()) peer.flush();
  yield* ready;
}
