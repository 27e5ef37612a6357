import { CLASS_NAMES, type UpdateClass, WITHDRAWAL } from '../../../base/update-classes.js';
import { AS_TRANS } from '../../../formats/bgp/address.js';
import { rpkiOriginOf } from '../../../formats/bgp/as-path.js';
import { COUNTS, FLAGS, HEAD_WORDS, MED_VALUE, ORIGIN_AS, SIZE } from '../../../formats/bgp/canonical-form.js';
import { UNKNOWN_AS } from '../../../formats/peers.js';
import * as layout from '../format/layout.js';
import type { HistoryPeer, Rows, Segment } from './segment.js';
import type { StoredPrefix } from './stored-prefix.js';

const { TIME, PREFIX, PEER_AND_KIND, PATH, REST, DETAIL, MICROSECONDS, VALUE, ROW_WORDS, KIND_BITS, KIND_MASK } =
  layout;

/** One stored row. Its attributes are only read if they are asked for. */
export class Entry {
  readonly segment: Segment;
  /** One of the kinds of format/layout.ts. */
  kind: number;
  /** The collector's clock, which never runs backwards. Results are counted at this time. */
  time: number;
  readonly peer: HistoryPeer;
  /** Means nothing for a session event. */
  readonly prefix: StoredPrefix;
  /** A route's ADD-PATH identifier, or what a session event says. */
  readonly value: number;
  readonly microseconds: number;
  /** Numbers in the segment's dictionaries. A withdrawal has the attributes of the route that it withdraws. */
  path: number;
  rest: number;
  detail: number;

  constructor({ segment, words, prefixes }: Rows, row: number) {
    const at = row * ROW_WORDS;
    this.segment = segment;
    this.kind = words[at + PEER_AND_KIND] & KIND_MASK;
    this.time = words[at + TIME] >>> 0;
    this.peer = segment.peers[words[at + PEER_AND_KIND] >> KIND_BITS];
    this.prefix = prefixes[words[at + PREFIX]];
    this.value = words[at + VALUE] >>> 0;
    this.microseconds = words[at + MICROSECONDS];
    this.path = words[at + PATH];
    this.rest = words[at + REST];
    this.detail = words[at + DETAIL];
  }

  /** A row of another kind, with no attributes, for the same route. */
  ending(kind: number, time: number): Entry {
    return Object.assign(Object.create(Entry.prototype), this, { kind, time, path: 0, rest: 0, detail: 0 });
  }

  get pathId(): number {
    return this.value;
  }

  get updateClass(): UpdateClass | undefined {
    return CLASS_NAMES[this.kind];
  }

  /** It is an announcement, by the peer or the collector, or a route of a table. */
  get announces(): boolean {
    return this.rest !== 0 && (this.kind < WITHDRAWAL || !layout.isUpdate(this.kind));
  }

  /** In bgpdump's notation. */
  get pathText(): string {
    return this.path === 0 ? '' : this.segment.paths.pathText(this.path);
  }

  /** 0 if there is none. */
  get originAsn(): number {
    return this.path === 0 ? 0 : this.segment.paths.originAsn(this.path, this.peer.asn);
  }

  /** As RFC 6811 has it. */
  get rpkiOrigin(): number | null {
    const { path, peer } = this;
    const { paths } = this.segment;
    return path === 0 ? peer.asn : rpkiOriginOf(paths.words(path), paths.start(path), paths.end(path), peer.asn);
  }

  /** The time that its record has. For a route that a transfer left out, the transfer's end. */
  get stamp(): number {
    return this.time - this.detailWord(layout.LAG);
  }

  /** Orders one peer's rows within a second: its session events have 0, 1, 2..., and come after the routes' rows of their phase. */
  get phase(): number {
    return this.detailWord(layout.PHASE);
  }

  get mrtType(): number {
    return this.detailWord(layout.MRT_TYPE);
  }

  /** The peer's AS as its record has it. */
  get recordAsn(): number {
    const form = this.detailWord(layout.FORM);
    if (form & layout.NAMES_NO_AS) return UNKNOWN_AS;
    return form & layout.NAMES_AS_TRANS ? AS_TRANS : this.peer.asn;
  }

  get hasPathId(): boolean {
    return this.value !== 0 || (this.detailWord(layout.FORM) & (1 << this.prefix.family)) !== 0;
  }

  /** The words of its detail; none if it has no detail. */
  detailWords(): Int32Array {
    const { details } = this.segment;
    const { detail } = this;
    return detail === 0 ? NO_WORDS : details.words(detail).subarray(details.start(detail), details.end(detail));
  }

  /** The order of its record's lists, as formats/bgp/list-order.ts describes it; no words if that was the canonical one. */
  listOrder(): Int32Array {
    const { details } = this.segment;
    const { detail } = this;
    const hasOrder = detail !== 0 && details.end(detail) - details.start(detail) > layout.DETAIL_HEAD;
    return hasOrder ? this.detailWords().subarray(layout.DETAIL_HEAD) : NO_WORDS;
  }

  /** Writes its attributes in canonical form at an offset, and returns their end. It must have a `rest`. */
  writeAttributes(out: Int32Array, set: number): number {
    const { paths, rests } = this.segment;
    let end = set + HEAD_WORDS;
    const path = paths.words(this.path);
    for (let at = paths.start(this.path), stop = paths.end(this.path); at < stop; at++) out[end++] = path[at];
    const words = rests.words(this.rest);
    const rest = rests.start(this.rest);
    out[set + ORIGIN_AS] = this.originAsn;
    out[set + COUNTS] = (end - set - HEAD_WORDS) | (words[rest + layout.REST_COMMUNITIES] << 16);
    out[set + FLAGS] = words[rest + layout.REST_FLAGS];
    out[set + MED_VALUE] = words[rest + layout.REST_MED];
    for (let at = rest + layout.REST_HEAD, stop = rests.end(this.rest); at < stop; at++) out[end++] = words[at];
    out[set + SIZE] = end - set;
    return end;
  }

  private detailWord(index: number): number {
    const { details } = this.segment;
    return this.detail === 0 ? 0 : details.words(this.detail)[details.start(this.detail) + index];
  }
}

const NO_WORDS = new Int32Array(0);

/** For a STATE row, the states of RFC 4271 before and after. */
export const statesOf = ({ value }: Entry): { from: number; to: number } => ({
  from: value >>> 16,
  to: value & 0xffff,
});

/** For a DROP or an UP. */
export const isInferred = ({ value }: Entry): boolean => value === 1;

/**
 * For a TABLE row, a bit for each family. In the `known` ones, the table holds all that the peer has sent. In the
 * `complete` ones, besides, a RIB dump has listed the family and no transfer is under way.
 */
export const familiesOf = ({ value }: Entry): { complete: number; known: number } => ({
  complete: value & 15,
  known: value >> 4,
});
