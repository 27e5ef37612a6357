import type { Collector } from '../../../engine/collector.js';
import type { Listener } from '../../../engine/listener.js';
import type { Track } from '../../../engine/track.js';
import { AS_TRANS } from '../../../formats/bgp/address.js';
import type { Attributes } from '../../../formats/bgp/attributes.js';
import { canonicalize, MAX_WORDS } from '../../../formats/bgp/canonical.js';
import type { Nlri } from '../../../formats/bgp/nlri.js';
import type { Update } from '../../../formats/bgp/update.js';
import { type Peer, UNKNOWN_AS } from '../../../formats/peers.js';
import type { RecordHead } from '../../../formats/sink.js';
import * as layout from '../format/layout.js';
import { type LaneRows, NO_PREFIX } from './lane-rows.js';
import { writeListOrder } from './list-order.js';

const { DETAIL_HEAD } = layout;
const detail = new Int32Array(MAX_WORDS);
const set = new Int32Array(MAX_WORDS);

const pathIdBit = (nlri: Nlri): number => (nlri.addPath ? 1 << nlri.family : 0);
const standInBit = (asn: number): number =>
  asn === AS_TRANS ? layout.NAMES_AS_TRANS : asn === UNKNOWN_AS ? layout.NAMES_NO_AS : 0;
const runBit = (nlri: Nlri): number => (nlri.isEmpty ? 0 : pathIdBit(nlri));

function countPrefixes({ view, start, end, addPath }: Nlri): number {
  const pathIdBytes = addPath ? 4 : 0;
  let count = 0;
  for (let at = start + pathIdBytes; at < end; at += 1 + ((view.getUint8(at) + 7) >> 3) + pathIdBytes) count++;
  return count;
}

/** Sees each record, and keeps what the engine does not. */
export class RecordTap implements NonNullable<Listener['tap']> {
  /** The last change that a dump made to a table, and how many rows the draft had with it. */
  private readonly loaded = { track: undefined as Track | undefined, route: 0, time: 0, rows: 0 };

  constructor(
    private readonly collector: Collector,
    private readonly rows: LaneRows,
  ) {}

  update(head: RecordHead, peer: Peer, update: Update): void {
    const { withdrawn, mpWithdrawn, announced, mpAnnounced } = update;
    if (!head.local) {
      const pathIds = runBit(withdrawn) | runBit(mpWithdrawn) | runBit(announced) | runBit(mpAnnounced);
      const announcements = countPrefixes(announced) + countPrefixes(mpAnnounced);
      const count = countPrefixes(withdrawn) + countPrefixes(mpWithdrawn) + announcements;
      const attributes =
        announcements > 0 ? update.attributesOf(announced.isEmpty ? mpAnnounced : announced) : undefined;
      if (count > 0) this.note(head, peer, count, pathIds, attributes);
      return;
    }
    for (const nlri of [withdrawn, mpWithdrawn, announced, mpAnnounced]) {
      if (nlri.isEmpty) continue;
      const attributes = nlri === announced || nlri === mpAnnounced ? update.attributesOf(nlri) : undefined;
      for (nlri.rewind(); nlri.next(); ) this.route(head, peer, nlri, attributes);
    }
  }

  route(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined): void {
    if (!head.local) this.note(head, peer, 1, pathIdBit(nlri), attributes);
    else this.addRoute(head, peer, attributes ? layout.SENT_ANNOUNCEMENT : layout.SENT_WITHDRAWAL, nlri, attributes);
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

  /** Call after adding the row of a route that a dump has set. If its entry comes next, one row will stand for both. */
  routeLoaded(track: Track, route: number, time: number): void {
    const { loaded } = this;
    loaded.track = track;
    loaded.route = route;
    loaded.time = time;
    loaded.rows = this.rows.draft.size;
  }

  ribEntry(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes): void {
    const { loaded, rows } = this;
    const { track, route, time } = loaded;
    loaded.track = undefined;
    const isLastRow = track?.peer === peer && loaded.rows === rows.draft.size && track.table.updatedAt(route) < time;
    if (
      !isLastRow ||
      track.table.prefix(route) !== rows.prefixId(nlri) ||
      track.table.pathId(route) !== nlri.pathId >>> 0
    ) {
      this.addRoute(head, peer, layout.LISTED, nlri, attributes);
      return;
    }
    const size = this.describe(head, peer, time, pathIdBit(nlri), attributes);
    rows.draft.useDetail(detail, 0, size, head.microseconds);
    rows.draft.amendLast(layout.LOADED);
  }

  /** Notes the record for the peer's next updates, which are settled later. */
  private note(head: RecordHead, peer: Peer, count: number, pathIds: number, attributes: Attributes | undefined): void {
    const size = this.describe(head, peer, this.collector.clock, pathIds, attributes);
    this.rows.notesOf(peer).add(count, head.microseconds, detail, size);
  }

  /** Adds a route that changes no table. */
  private addRoute(head: RecordHead, peer: Peer, kind: number, nlri: Nlri, attributes: Attributes | undefined): void {
    const { rows, collector } = this;
    const { draft } = rows;
    if (!collector.counts(collector.clock)) return;
    rows.makeRoom();
    const size = this.describe(head, peer, collector.clock, pathIdBit(nlri), attributes);
    if (attributes) {
      canonicalize(attributes, set);
      draft.useAttributes(set, 0);
    } else draft.useNoAttributes();
    draft.useDetail(detail, 0, size, head.microseconds);
    rows.add(collector.clock, peer, kind, rows.prefixId(nlri), nlri.pathId);
  }

  /** Writes the detail, and returns its size. */
  private describe(head: RecordHead, peer: Peer, time: number, pathIds: number, attributes?: Attributes): number {
    detail[layout.MRT_TYPE] = head.type;
    detail[layout.FORM] = pathIds | standInBit(head.asn);
    detail[layout.LAG] = time - head.time;
    detail[layout.PHASE] = this.rows.notesOf(peer).phaseAt(time);
    return attributes ? writeListOrder(attributes, detail, DETAIL_HEAD) : DETAIL_HEAD;
  }
}
