import type { Collector } from '../../../engine/collector.js';
import type { LaneContext, LanePart } from '../../../engine/feature.js';
import type { SessionEvent } from '../../../engine/listener.js';
import { attributesOf, liveAttributes } from '../../../engine/tables/route-table.js';
import type { Track } from '../../../engine/track.js';
import type { Transfer } from '../../../engine/transfers/transfer.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import * as layout from '../format/layout.js';
import { LaneRows } from './lane-rows.js';
import { PeerNotes } from './peer-notes.js';
import { RecordTap } from './record-tap.js';

const EVERY_FAMILY = 15;
const NO_DETAIL = new Int32Array(0);

/** Stores all that happens to one lane's peers. */
export class HistoryWriter implements LanePart {
  readonly tap: RecordTap;
  private readonly collector: Collector;
  private readonly rows: LaneRows;
  private inferredDropAt: number | undefined = undefined;

  constructor(context: LaneContext) {
    this.collector = context.collector;
    this.rows = new LaneRows(context);
    this.tap = new RecordTap(this.collector, this.rows);
  }

  savePeer({ peer }: Track): Fields {
    return this.rows.notesOf(peer).save();
  }

  loadPeer({ peer }: Track, saved: Fields): void {
    this.rows.notesOf(peer);
    this.rows.notes[peer.index] = PeerNotes.load(saved);
  }

  /** A checkpoint of a version that kept no history: ours begins with its tables, and without its unsettled updates. */
  loaded(): void {
    const { collector, rows } = this;
    for (const track of collector.allTracks().filter(({ peer }) => rows.notes[peer.index] === undefined)) {
      if (track.log.length > 0) rows.notesOf(track.peer).add(track.log.length, 0, NO_DETAIL, 0);
      if (!collector.counting) continue;
      this.addHeldRoutes(track, collector.clock);
      this.addTable(track, collector.clock);
    }
  }

  countingStarts(track: Track, time: number): void {
    const { collector } = this;
    const hasUnstoredPast = !collector.counts(collector.firstTime ?? time);
    if (hasUnstoredPast) this.addHeldRoutes(track, time);
    this.addTable(track, time);
  }

  settled(track: Track, from: number, to: number, counted: boolean): void {
    const { rows } = this;
    const notes = rows.notesOf(track.peer);
    rows.makeRoom();
    if (counted) rows.fetch(track, from, to);
    for (let first = from; first < to; ) {
      const count = Math.min(to - first, notes.firstUpdates);
      if (!(notes.updates > 0)) throw new Error('an update was settled before its record was seen');
      if (counted && notes.detailEnd > notes.detailStart) {
        rows.draft.useDetail(notes.words, notes.detailStart, notes.detailEnd, notes.microseconds);
        this.addUpdates(track, first, first + count);
      }
      notes.drop(count);
      first += count;
    }
  }

  session({ peer }: Track, { event, time, source }: SessionEvent): void {
    const { collector, rows, inferredDropAt } = this;
    if (!collector.counting) return;
    const isInferred = source === 'inferred';
    if (event === 'drop' && isInferred) {
      this.inferredDropAt = time;
      return;
    }
    this.inferredDropAt = undefined;
    // An inferred transfer is found after its updates, and its drop must sort before them.
    if (inferredDropAt !== undefined)
      rows.addEvent(peer, layout.DROP, 1, isInferred ? Math.min(inferredDropAt, time - 1) : inferredDropAt);
    rows.addEvent(peer, event === 'up' ? layout.UP : layout.DROP, Number(isInferred), time);
  }

  transfer({ peer }: Track, { kind, complete, end }: Transfer): void {
    if (kind !== 'refresh' && complete && this.collector.counting) this.rows.addEvent(peer, layout.TRANSFERRED, 0, end);
  }

  dumped(time: number): void {
    if (this.collector.counting) for (const track of this.collector.allTracks()) this.addTable(track, time);
  }

  moveAttributes({ peer }: Track): void {
    this.rows.notesOf(peer).stamp = this.rows.sets.newStamp();
  }

  flush(): void {
    this.rows.flush();
  }

  private addUpdates({ log, table, pool, peer }: Track, from: number, to: number): void {
    const { rows } = this;
    const { draft, sets } = rows;
    const number = rows.peerNumber(peer);
    const { stamp } = rows.notesOf(peer);
    for (let i = from, last = 0; i < to; i++) {
      const attributes = log.after(i) || attributesOf(log.before(i));
      if (attributes === 0 && log.origin(i) !== 0) draft.useOrigin(log.origin(i));
      else if (attributes === 0) draft.useNoAttributes();
      else if (attributes !== last) sets.use(stamp, pool.words, attributes);
      last = attributes;
      draft.add(log.time(i), number, log.classOf(i), rows.prefixNumber(log.prefix(i)), table.pathId(log.route(i)));
    }
  }

  private addHeldRoutes(track: Track, time: number): void {
    const { table } = track;
    for (let route = 1; route < table.size; route++) {
      const attributes = liveAttributes(table.held(route));
      if (attributes !== 0) this.rows.addChange(track, route, layout.HELD, attributes, time);
    }
  }

  private addTable({ session, exchange, peer }: Track, time: number): void {
    const { dumpedFamilies } = this.collector;
    const isSettled = session.tableKnown && session.status === 'up' && exchange === undefined;
    const complete = isSettled ? session.families & dumpedFamilies : 0;
    const known = session.tableKnown ? dumpedFamilies || EVERY_FAMILY : 0;
    this.rows.addEvent(peer, layout.TABLE, complete | (known << 4), time);
  }
}
