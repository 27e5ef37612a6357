import { copyWords } from '../../../base/words.js';
import type { Collector } from '../../../engine/collector.js';
import type { ChangeReason, Tap } from '../../../engine/listener.js';
import type { Track } from '../../../engine/track.js';
import { batch, countUpTo } from '../../../engine/updates/batch.js';
import * as at from '../../../engine/updates/batch-layout.js';
import { AS_TRANS } from '../../../formats/bgp/address.js';
import { MAX_WORDS, SIZE } from '../../../formats/bgp/canonical-form.js';
import type { Nlri } from '../../../formats/bgp/nlri.js';
import { type Peer, UNKNOWN_AS } from '../../../formats/peers.js';
import type { RecordHead } from '../../../formats/sink.js';
import * as layout from '../format/layout.js';
import { type LaneRows, NO_PREFIX } from './lane-rows.js';

const { DETAIL_HEAD } = layout;
const detail = new Int32Array(MAX_WORDS);

const pathIdBit = (nlri: Nlri): number => (nlri.addPath ? 1 << nlri.family : 0);
const standInBit = (asn: number): number =>
  asn === AS_TRANS ? layout.NAMES_AS_TRANS : asn === UNKNOWN_AS ? layout.NAMES_NO_AS : 0;

/** Ends the detail with a run's list order, and returns its size. */
function addListOrder(run: number): number {
  const words = batch[run + at.ORDER_WORDS];
  const set = batch[run + at.SET];
  if (words > 0) copyWords(batch, set + batch[set + SIZE], detail, DETAIL_HEAD, words);
  return DETAIL_HEAD + words;
}

/** Sees each record, and keeps what the engine does not. */
export class RecordTap implements Tap {
  /** The last change that a dump made to a table, and how many rows the draft had with it. */
  private readonly loaded = { track: undefined as Track | undefined, route: 0, time: 0, rows: 0 };

  constructor(
    private readonly collector: Collector,
    private readonly rows: LaneRows,
  ) {}

  /** Notes each run's record for the peer's next updates, which are settled later. */
  updates(): void {
    const peers = this.collector.peers.all;
    for (let run = at.RUNS, runsEnd = batch[at.RUNS_END], from = 0; run < runsEnd; run += at.RUN_WORDS) {
      const notes = this.rows.notesOf(peers[batch[run + at.PEER]]);
      const end = countUpTo(batch[run + at.END]);
      detail[layout.MRT_TYPE] = batch[run + at.RECORD_TYPE];
      detail[layout.FORM] =
        (batch[run + at.HAS_PATH_IDS] << batch[run + at.FAMILY]) | standInBit(batch[run + at.RECORD_ASN]);
      detail[layout.LAG] = batch[run + at.TIME] - batch[run + at.RECORD_TIME];
      detail[layout.PHASE] = notes.phaseAt(batch[run + at.TIME] >>> 0);
      notes.add(end - from, batch[run + at.MICROSECONDS] >>> 0, detail, addListOrder(run));
      from = end;
    }
  }

  sent(head: RecordHead, peer: Peer, nlri: Nlri, isAnnounced: boolean): void {
    this.addRoute(head, peer, isAnnounced ? layout.SENT_ANNOUNCEMENT : layout.SENT_WITHDRAWAL, nlri);
  }

  state(head: RecordHead, peer: Peer, from: number, to: number): void {
    const { rows, collector } = this;
    if (!collector.counts(collector.clock)) return;
    rows.makeRoom();
    this.describe(head, peer, collector.clock, 0);
    rows.draft.useNoAttributes();
    rows.draft.useDetail(detail, 0, DETAIL_HEAD, head.microseconds);
    rows.add(collector.clock, peer, layout.STATE, NO_PREFIX, (from << 16) | to);
  }

  corrected(track: Track, route: number, after: number, reason: ChangeReason, time: number): void {
    const { collector, rows } = this;
    if (reason === 'gone') {
      // It is found late, and must still sort after the route's last update and the first tables.
      const updatedAt = track.table.updatedAt(route);
      const filedAt = Math.max(
        time < collector.clock && updatedAt >= time ? updatedAt + 1 : time,
        collector.options.countFrom,
      );
      if (collector.counting) rows.addChange(track, route, layout.LEFT_OUT, 0, filedAt, time);
    } else if (collector.counts(time)) {
      const kind = reason === 'reset' ? layout.LOST : after === 0 ? layout.NOT_IN_DUMP : layout.HELD;
      rows.addChange(track, route, kind, after, time);
      if (after !== 0) this.routeLoaded(track, route, time);
    }
  }

  ribEntry(head: RecordHead, peer: Peer, nlri: Nlri): void {
    const { loaded, rows } = this;
    const { track, route, time } = loaded;
    loaded.track = undefined;
    const isLastRow = track?.peer === peer && loaded.rows === rows.draft.size && track.table.updatedAt(route) < time;
    if (
      !isLastRow ||
      track.table.prefix(route) !== rows.prefixId(nlri) ||
      track.table.pathId(route) !== nlri.pathId >>> 0
    ) {
      this.addRoute(head, peer, layout.LISTED, nlri);
      return;
    }
    this.describe(head, peer, time, pathIdBit(nlri));
    rows.draft.useDetail(detail, 0, addListOrder(at.ENTRY_RUN), head.microseconds);
    rows.draft.amendLast(layout.LOADED);
  }

  /** Call after adding the row of a route that a dump has set. If its entry comes next, one row will stand for both. */
  private routeLoaded(track: Track, route: number, time: number): void {
    const { loaded } = this;
    loaded.track = track;
    loaded.route = route;
    loaded.time = time;
    loaded.rows = this.rows.draft.size;
  }

  /** Adds a route that changes no table. */
  private addRoute(head: RecordHead, peer: Peer, kind: number, nlri: Nlri): void {
    const { rows, collector } = this;
    const { draft } = rows;
    if (!collector.counts(collector.clock)) return;
    rows.makeRoom();
    this.describe(head, peer, collector.clock, pathIdBit(nlri));
    const hasAttributes = kind !== layout.SENT_WITHDRAWAL;
    if (hasAttributes) draft.useAttributes(batch, at.ENTRY_SET);
    else draft.useNoAttributes();
    draft.useDetail(detail, 0, hasAttributes ? addListOrder(at.ENTRY_RUN) : DETAIL_HEAD, head.microseconds);
    rows.add(collector.clock, peer, kind, rows.prefixId(nlri), nlri.pathId);
  }

  /** Writes the head of the detail. */
  private describe(head: RecordHead, peer: Peer, time: number, pathIds: number): void {
    detail[layout.MRT_TYPE] = head.type;
    detail[layout.FORM] = pathIds | standInBit(head.asn);
    detail[layout.LAG] = time - head.time;
    detail[layout.PHASE] = this.rows.notesOf(peer).phaseAt(time);
  }
}
