import type { LaneContext, LanePart } from '../../../engine/feature.js';
import type { ChangeReason } from '../../../engine/listener.js';
import { FirstTables } from '../../../engine/routes/first-tables.js';
import { liveAttributes } from '../../../engine/tables/route-table.js';
import type { Track } from '../../../engine/track.js';
import { originAs } from '../../../formats/bgp/attribute-set.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import { CHANGE, DROPPED, HEAD, MOST_HOPS, SAME_PATH, UPDATED } from './events.js';
import { writeHops } from './hops.js';
import { TableSummary } from './table-summary.js';

/** The bits of IPv4 and IPv6 in a session's families. Multicast routes are left out. */
const UNICAST_FAMILIES = 3;
const NO_STEP = -1;

/** Tells the reducer of each change of AS path. A starting table is too large for that, and is summed up first. */
export class DetectorLane implements LanePart {
  private readonly change = new Int32Array(HEAD + MOST_HOPS);
  private readonly firstTables: FirstTables;
  /** Of the last event, if it was an announcement. Many prefixes of one record share a path. */
  private sentStep = NO_STEP;
  private sentSet = 0;
  private table: TableSummary | undefined;

  constructor(private readonly context: LaneContext) {
    this.firstTables = new FirstTables(context.collector);
  }

  pathChanged(track: Track, prefix: number, before: number, after: number, cause: ChangeReason): void {
    if (cause === 'dump' && before === 0 && this.firstTables.isFirstDump(track, prefix)) {
      this.table ??= new TableSummary(track);
      this.table.add(track, prefix, after);
      return;
    }
    const { words } = track.pool;
    const { change, context } = this;
    if (track.session.families > UNICAST_FAMILIES && !isUnicast(context.collector.prefixes.family(prefix))) return;
    let why = UPDATED;
    if (before === 0) why = this.firstTables.whyNew(track);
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

  savePeer(track: Track): Fields {
    return this.firstTables.save(track);
  }

  loadPeer(track: Track, saved: Fields): void {
    this.firstTables.load(track, saved);
  }

  /** The tables in a checkpoint from before the detector are its starting table. */
  loaded(): void {
    for (const track of this.firstTables.unloaded()) {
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
}
