import { MINUTE } from '../../../base/time.js';
import type { LaneContext, LanePart } from '../../../engine/feature.js';
import type { ChangeReason } from '../../../engine/listener.js';
import { liveAttributes } from '../../../engine/tables/route-table.js';
import type { Track } from '../../../engine/track.js';
import { originAs } from '../../../formats/bgp/attribute-set.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import { CHANGE, DROPPED, FIRST_SEEN, HEAD, MOST_HOPS, SAME_PATH, TRANSFERRED, UPDATED } from './events.js';
import { writeHops } from './hops.js';
import { TableSummary } from './table-summary.js';

/** Without an End-of-RIB, a pause ends a table transfer. A large table may pause for its sender's timers. */
const SMALL_TABLE = 100;
const SMALL_TABLE_PAUSE = 2;
const LARGE_TABLE_PAUSE = MINUTE;
/** The bits of IPv4 and IPv6 in a session's families. Multicast routes are left out. */
const UNICAST_FAMILIES = 3;
const NO_STEP = -1;

/** Tells the reducer of each change of AS path. A starting table is too large for that, and is summed up first. */
export class DetectorLane implements LanePart {
  private readonly change = new Int32Array(HEAD + MOST_HOPS);
  /** By peer index, the last time of the transfer that is under way. */
  private readonly transferredAt: number[] = [];
  /** Of the last event, if it was an announcement. Many prefixes of one record share a path. */
  private sentStep = NO_STEP;
  private sentSet = 0;
  private table: TableSummary | undefined;

  constructor(private readonly context: LaneContext) {}

  pathChanged(track: Track, prefix: number, before: number, after: number, cause: ChangeReason): void {
    if (cause === 'dump' && before === 0 && this.isStartingTable(track, prefix)) {
      this.table ??= new TableSummary(track);
      this.table.add(track, prefix, after);
      return;
    }
    const { words } = track.pool;
    const { change, context } = this;
    if (track.session.families > UNICAST_FAMILIES && !isUnicast(context.collector.prefixes.family(prefix))) return;
    let why = UPDATED;
    if (before === 0) why = this.whyNew(track);
    else if (after === 0 && cause !== 'withdraw') why = DROPPED;
    const { step } = context.collector;
    const isSame = cause === 'announce' && step === this.sentStep && after === this.sentSet && why === change[1];
    change[0] = isSame ? SAME_PATH : CHANGE;
    change[1] = why;
    change[2] = before === 0 ? 0 : originAs(words, before);
    this.sentStep = cause === 'announce' ? step : NO_STEP;
    this.sentSet = after;
    context.send(track, prefix, change, 0, isSame || after === 0 ? HEAD : writeHops(words, after, change, HEAD));
  }

  dumped(): void {
    this.table?.send(this.context);
    this.table = undefined;
  }

  moveAttributes(track: Track): void {
    this.table?.forgetSets(track);
    this.sentStep = NO_STEP;
  }

  savePeer({ peer }: Track): Fields {
    return { transferredAt: this.transferredAt[peer.index] ?? 0 };
  }

  loadPeer({ peer }: Track, saved: Fields): void {
    this.transferredAt[peer.index] = saved.transferredAt as number;
  }

  /** The tables in a checkpoint from before the detector are its starting table. */
  loaded(): void {
    for (const track of this.context.collector.allTracks()) {
      if (this.transferredAt[track.peer.index] !== undefined) continue;
      const { table } = track;
      this.table ??= new TableSummary(track);
      for (let route = 1; route < table.size; route++) {
        const set = liveAttributes(table.held(route));
        if (set === 0) continue;
        this.table.forgetSets(track);
        this.table.add(track, table.prefix(route), set);
      }
    }
    this.dumped();
  }

  /** A dump that is compared with a known table shows changes. Any other only tells what is there. */
  private isStartingTable({ session, audit }: Track, prefix: number): boolean {
    if (audit === undefined || !audit.tableKnown) return true;
    return (session.families & (1 << this.context.collector.prefixes.family(prefix))) === 0;
  }

  /** A table that follows a known one needs no care: the reducer knows the old routes in it, and the rest are new. */
  private whyNew({ session, exchange, refreshes, table, peer }: Track): number {
    const transfer = exchange ?? (refreshes.length > 0 ? refreshes.find(({ kind }) => kind === 'snapshot') : undefined);
    if (transfer === undefined) return session.tableKnown ? UPDATED : FIRST_SEEN;
    if (transfer.before.known && transfer.before.attributes.length > 1) return UPDATED;
    const { clock } = this.context.collector;
    const isSmall = table.live < SMALL_TABLE;
    const pause = clock - (this.transferredAt[peer.index] ?? 0);
    // In a large table, another family may follow an End-of-RIB at once.
    const isMarkedOver = transfer.markedEndAt !== undefined && (isSmall || pause >= SMALL_TABLE_PAUSE);
    if (isMarkedOver || (transfer.routes > 1 && pause >= (isSmall ? SMALL_TABLE_PAUSE : LARGE_TABLE_PAUSE)))
      return UPDATED;
    this.transferredAt[peer.index] = clock;
    return TRANSFERRED;
  }
}
