import type { LaneContext, LanePart } from '../../../engine/feature.js';
import type { SessionEvent } from '../../../engine/listener.js';
import { SessionMarks, type TableFamilies } from '../../../engine/routes/session-marks.js';
import { attributesOf, liveAttributes } from '../../../engine/tables/route-table.js';
import type { Track } from '../../../engine/track.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import * as layout from '../format/layout.js';
import { LaneRows } from './lane-rows.js';
import { PeerNotes } from './peer-notes.js';
import { RecordTap } from './record-tap.js';

const NO_DETAIL = new Int32Array(0);

/** Stores all that happens to one lane's peers. */
export class HistoryWriter extends SessionMarks implements LanePart {
  readonly tap: RecordTap;
  private readonly rows: LaneRows;

  constructor(context: LaneContext) {
    super(context.collector);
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
      super.countingStarts(track, collector.clock);
    }
  }

  override countingStarts(track: Track, time: number): void {
    const { collector } = this;
    const hasUnstoredPast = !collector.counts(collector.firstTime ?? time);
    if (hasUnstoredPast) this.addHeldRoutes(track, time);
    super.countingStarts(track, time);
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

  moveAttributes({ peer }: Track): void {
    this.rows.notesOf(peer).stamp = this.rows.sets.newStamp();
  }

  flush(): void {
    this.rows.flush();
  }

  protected markSession({ peer }: Track, { event, time, source }: SessionEvent): void {
    this.rows.addEvent(peer, event === 'up' ? layout.UP : layout.DROP, Number(source === 'inferred'), time);
  }

  protected markTransferred({ peer }: Track, time: number): void {
    this.rows.addEvent(peer, layout.TRANSFERRED, 0, time);
  }

  protected markTable({ peer }: Track, time: number, { complete, known }: TableFamilies): void {
    this.rows.addEvent(peer, layout.TABLE, complete | (known << 4), time);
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
}
