/** Each route's changes in order, one prefix after another. */
import { Heap } from '../../../base/heap.js';
import { ESTABLISHED } from '../../../formats/mrt/types.js';
import type { Filters } from '../../../query/filters.js';
import * as layout from '../format/layout.js';
import { entriesByTime } from './by-time.js';
import { Entry, familiesOf, isInferred, statesOf } from './entry.js';
import type { History } from './history.js';
import { copyRows, Scan } from './scan.js';
import type { HistoryPeer, Rows } from './segment.js';
import type { StoredPrefix } from './stored-prefix.js';

const { PREFIX, ROW_WORDS, setsRoute, endsRoute } = layout;
const EVERY_FAMILY = 15;

/** The rows that set or end one peer's route, in order. There is at least one. */
export type RouteChanges = Entry[];

export interface PrefixChanges {
  prefix: StoredPrefix;
  /** By collector, peer and path id. */
  routes: RouteChanges[];
}

class PrefixCursor {
  prefix!: StoredPrefix;
  private rows: Rows | undefined;
  private row = 0;

  constructor(
    readonly id: number,
    private readonly blocks: Generator<Rows>,
  ) {}

  /** Moves to the next prefix; false if there is none. */
  advance(): boolean {
    if (!this.rows || this.row === this.rows.size) {
      const next = this.blocks.next();
      if (next.done) return false;
      this.rows = copyRows(next.value);
      this.row = 0;
    }
    this.prefix = this.rows.prefixes[this.rows.words[this.row * ROW_WORDS + PREFIX]];
    return true;
  }

  take(entries: Entry[]): void {
    const rows = this.rows as Rows;
    const place = rows.words[this.row * ROW_WORDS + PREFIX];
    while (this.row < rows.size && rows.words[this.row * ROW_WORDS + PREFIX] === place)
      entries.push(new Entry(rows, this.row++));
  }
}

/** From `time` on, a shard knows the peer's whole table in some families, and so ends what earlier shards left there. */
interface Takeover {
  time: number;
  shardStart: number;
  families: number;
  kind: number;
}

function takeoverBy(entry: Entry): Pick<Takeover, 'families' | 'kind'> | undefined {
  const { kind } = entry;
  if (kind === layout.TABLE) return { families: familiesOf(entry).known, kind: layout.NOT_IN_DUMP };
  if (kind === layout.TRANSFERRED) return { families: EVERY_FAMILY, kind: layout.LEFT_OUT };
  const { from, to } = statesOf(entry);
  const isReset =
    kind === layout.STATE
      ? (from === ESTABLISHED) !== (to === ESTABLISHED)
      : kind === layout.DROP && !isInferred(entry);
  return isReset ? { families: EVERY_FAMILY, kind: layout.LOST } : undefined;
}

/** Only a merged database has any: each shard began with tables of its own. */
function findTakeovers(history: History, { collector, peerIp, peerAsn, end }: Filters): Map<HistoryPeer, Takeover[]> {
  const found = new Map<HistoryPeer, Takeover[]>();
  if (history.seams.length === 0) return found;
  for (const entry of entriesByTime(history, { collector, peerIp, peerAsn, end, kinds: layout.isSessionEvent })) {
    const { peer, time } = entry;
    const takeover = takeoverBy(entry);
    const shardStart = history.shardStart(peer.collector, time);
    if (!takeover || takeover.families === 0) continue;
    const own = found.get(peer) ?? [];
    const last = own.at(-1);
    if (last?.shardStart !== shardStart || takeover.families & ~last.families)
      own.push({ ...takeover, time, shardStart });
    found.set(peer, own);
  }
  return found;
}

function withTakeovers(changes: RouteChanges, takeovers: Takeover[]): RouteChanges {
  return changes.flatMap((entry, i) => {
    if (!setsRoute(entry.kind)) return entry;
    const family = 1 << entry.prefix.family;
    const takeover = takeovers.find(({ shardStart, families }) => entry.time < shardStart && families & family);
    const isRestated = !takeover || (i + 1 < changes.length && changes[i + 1].time <= takeover.time);
    return isRestated ? entry : [entry, entry.ending(takeover.kind, takeover.time)];
  });
}

const compareRoutes = (a: Entry, b: Entry): number =>
  a.peer.collectorId - b.peer.collectorId ||
  a.peer.index - b.peer.index ||
  a.peer.number - b.peer.number ||
  a.value - b.value;

/**
 * All that happened before the filters' end to the routes that pass those on peers and prefixes. The start and the
 * filters on attributes are not applied, since a route's state depends on all its rows.
 */
export function* changesByPrefix(history: History, filters: Filters): Generator<PrefixChanges> {
  const kinds = (kind: number): boolean => setsRoute(kind) || endsRoute(kind);
  const scan = new Scan(history, { ...filters, start: undefined, originAsn: undefined, kinds, depth: 'routes' });
  const takeovers = findTakeovers(history, filters);
  const cursors = new Heap<PrefixCursor>((a, b) => (a.prefix.compare(b.prefix) || a.id - b.id) < 0);
  for (const listed of scan.segments) {
    const cursor = new PrefixCursor(listed.id, scan.blocksOf(listed));
    if (cursor.advance()) cursors.push(cursor.prefix.roughRank, cursor);
  }
  while (cursors.size > 0) {
    const { prefix } = cursors.first;
    const entries: Entry[] = [];
    while (cursors.size > 0 && cursors.first.prefix.compare(prefix) === 0) {
      const cursor = cursors.first;
      cursor.take(entries);
      if (cursor.advance()) cursors.replaceFirst(cursor.prefix.roughRank, cursor);
      else cursors.pop();
    }
    entries.sort((a, b) => compareRoutes(a, b) || a.time - b.time);
    const routes: RouteChanges[] = [];
    for (let from = 0, to = 1; from < entries.length; from = to++) {
      while (to < entries.length && compareRoutes(entries[from], entries[to]) === 0) to++;
      const own = takeovers.get(entries[from].peer);
      routes.push(own ? withTakeovers(entries.slice(from, to), own) : entries.slice(from, to));
    }
    yield { prefix, routes };
  }
}
