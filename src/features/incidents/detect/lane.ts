import { MINUTE } from '../../../base/time.js';
import type { LaneContext, LanePart } from '../../../engine/feature.js';
import type { Cause } from '../../../engine/listener.js';
import type { Track } from '../../../engine/track.js';
import { originAs, samePath } from '../../../formats/bgp/attribute-set.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import { CHANGE, DROPPED, FIRST_SEEN, HEAD, MOST_HOPS, TRANSFERRED, UPDATED } from './events.js';
import { writeHops } from './hops.js';
import { TableSummary } from './table-summary.js';

/** Without an End-of-RIB, a pause ends a table transfer. A large table may pause for its sender's timers. */
const SMALL_TABLE = 100;
const SMALL_TABLE_PAUSE = 2;
const LARGE_TABLE_PAUSE = MINUTE;

/** Tells the reducer of each change of AS path. A starting table is too large for that, and is summed up first. */
export class DetectorLane implements LanePart {
  private readonly change = new Int32Array(HEAD + MOST_HOPS);
  /** By peer index, the last time of the transfer that is under way. */
  private readonly transferredAt: number[] = [];
  private table: TableSummary | undefined;

  constructor(private readonly context: LaneContext) {}

  routeChanged(track: Track, _route: number, prefix: number, before: number, after: number, cause: Cause): void {
    if (before === after) return;
    if (cause === 'dump' && before === 0 && this.isStartingTable(track, prefix)) {
      this.table ??= new TableSummary(track);
      this.table.add(track, prefix, after);
      return;
    }
    const { words } = track.pool;
    if (before !== 0 && after !== 0 && samePath(words, before, after)) return;
    const { change } = this;
    change[0] = CHANGE;
    if (after === 0) change[1] = cause === 'withdraw' ? UPDATED : DROPPED;
    else change[1] = before === 0 ? this.whyNew(track) : UPDATED;
    change[2] = before === 0 ? 0 : originAs(words, before);
    this.context.send(track, prefix, change, 0, after === 0 ? HEAD : writeHops(words, after, change, HEAD));
  }

  dumped(): void {
    this.table?.send(this.context);
    this.table = undefined;
  }

  moveAttributes(track: Track): void {
    this.table?.forgetSets(track);
  }

  savePeer({ peer }: Track): Fields {
    return { transferredAt: this.transferredAt[peer.index] ?? 0 };
  }

  loadPeer({ peer }: Track, saved: Fields): void {
    this.transferredAt[peer.index] = saved.transferredAt as number;
  }

  /** A dump that is compared with a known table shows changes. Any other only tells what is there. */
  private isStartingTable({ session, audit }: Track, prefix: number): boolean {
    if (audit === undefined || !audit.tableKnown) return true;
    return (session.families & (1 << this.context.collector.prefixes.family(prefix))) === 0;
  }

  private whyNew({ session, exchange, table, peer }: Track): number {
    if (!session.tableKnown) return FIRST_SEEN;
    if (exchange === undefined) return UPDATED;
    const { clock } = this.context.collector;
    const last = this.transferredAt[peer.index] ?? 0;
    const pause = table.live < SMALL_TABLE ? SMALL_TABLE_PAUSE : LARGE_TABLE_PAUSE;
    // Another family's table may follow an End-of-RIB at once.
    const isMarkedOver = exchange.markedEndAt !== undefined && (table.live < SMALL_TABLE || clock - last >= SMALL_TABLE_PAUSE);
    if (isMarkedOver || (exchange.routes > 1 && clock - last >= pause)) return UPDATED;
    this.transferredAt[peer.index] = clock;
    return TRANSFERRED;
  }
}
