import { grown } from '../../../base/grow.js';
import type { LaneContext } from '../../../engine/feature.js';
import type { Track } from '../../../engine/track.js';
import type { Nlri } from '../../../formats/bgp/nlri.js';
import { PREFIX_WORDS, writePrefix } from '../../../formats/bgp/prefix-words.js';
import type { Peer } from '../../../formats/peers.js';
import { DETAIL_HEAD, historyFolder, LAG, LAST_PHASE, NO_FAMILY, PHASE } from '../format/layout.js';
import { SegmentDraft } from '../format/segment-draft.js';
import { writeSegment } from '../format/write-segment.js';
import { PeerNotes } from './peer-notes.js';
import { SetCache } from './set-cache.js';

const address = new Int32Array(4);
const prefixWords = new Int32Array(PREFIX_WORDS);
const detail = new Int32Array(DETAIL_HEAD);
/** In place of a prefix id, for session events. */
export const NO_PREFIX = 0;

/** One lane's draft of a segment, in terms of the engine's peers and prefix ids. */
export class LaneRows {
  readonly draft = new SegmentDraft();
  readonly sets = new SetCache(this.draft);
  /** By peer index. */
  readonly notes: (PeerNotes | undefined)[] = [];
  /** What the reads that only warm the cache come to. It is kept so that the compiler keeps them. */
  touched = 0;
  /** By prefix id, one more than its number in the draft. */
  private numbers: Int32Array = new Int32Array(0);

  constructor(private readonly context: LaneContext) {}

  notesOf({ index }: Peer): PeerNotes {
    while (this.notes.length <= index) this.notes.push(undefined);
    this.notes[index] ??= new PeerNotes();
    return this.notes[index];
  }

  /** Call before choosing the next rows' attributes and detail, since a new draft has none. */
  makeRoom(): void {
    if (this.draft.isFull) this.flush();
  }

  flush(): void {
    if (this.draft.size === 0) return;
    this.context.addCollectorRow('history_segments', writeSegment(this.draft, historyFolder(this.context.database)));
    this.numbers.fill(0, 0, this.context.collector.prefixes.size);
    for (const notes of this.notes) if (notes) notes.numberInDraft = -1;
  }

  peerNumber(peer: Peer): number {
    const notes = this.notesOf(peer);
    if (notes.numberInDraft < 0) {
      notes.numberInDraft = this.draft.peers.push({ ip: peer.ip, asn: peer.asn, index: peer.index }) - 1;
      notes.stamp = this.sets.newStamp();
    }
    // The real AS may have taken the place of one that stood in for it.
    this.draft.peers[notes.numberInDraft].asn = peer.asn;
    return notes.numberInDraft;
  }

  prefixNumber(id: number): number {
    return ((id < this.numbers.length ? this.numbers[id] : 0) || this.addPrefix(id)) - 1;
  }

  /** Brings what some updates will need into the processor's cache. In a short loop, the waits for memory overlap. */
  fetch({ log, pool, peer }: Track, from: number, to: number): void {
    this.peerNumber(peer);
    this.numbers = grown(this.numbers, this.context.collector.prefixes.size);
    const { sets, numbers } = this;
    const { stamp } = this.notesOf(peer);
    const { words } = pool;
    let touched = 0;
    for (let i = from; i < to; i++)
      touched ^= sets.touch(stamp, log.after(i)) ^ numbers[log.prefix(i)] ^ words[log.after(i)];
    this.touched = touched;
  }

  /** The id of the cursor's current prefix. */
  prefixId(nlri: Nlri): number {
    writePrefix(nlri, prefixWords, 0);
    return this.context.collector.prefixes.intern(prefixWords, 0);
  }

  add(time: number, peer: Peer, kind: number, prefixId: number, value: number): void {
    this.draft.add(time, this.peerNumber(peer), kind, this.prefixNumber(prefixId), value);
  }

  /** Adds a change that no record shows. It happened at `stamp`, and is filed at `time`, which is no earlier. */
  addChange(track: Track, route: number, kind: number, attributes: number, time: number, stamp = time): void {
    const { table, pool, peer } = track;
    this.begin(peer, time, stamp);
    const number = this.peerNumber(peer);
    if (attributes !== 0) this.sets.use(this.notesOf(peer).stamp, pool.words, attributes);
    this.draft.add(time, number, kind, this.prefixNumber(table.prefix(route)), table.pathId(route));
  }

  /** An event from before the first second that counts is filed at that second. */
  addEvent(peer: Peer, kind: number, value: number, stamp: number): void {
    const { clock, options } = this.context.collector;
    const time = Math.max(stamp, options.countFrom);
    this.begin(peer, time, stamp);
    this.add(time, peer, kind, NO_PREFIX, value);
    if (stamp >= clock) this.notesOf(peer).countEvent(stamp);
  }

  private begin(peer: Peer, time: number, stamp: number): void {
    this.makeRoom();
    const { counting, clock } = this.context.collector;
    detail[LAG] = time - stamp;
    detail[PHASE] = counting && stamp < clock ? LAST_PHASE : this.notesOf(peer).phaseAt(stamp);
    this.draft.useNoAttributes();
    this.draft.useDetail(detail, 0, detail[LAG] === 0 && detail[PHASE] === 0 ? 0 : DETAIL_HEAD, 0);
  }

  private addPrefix(id: number): number {
    const { prefixes } = this.context.collector;
    const isEvent = id === NO_PREFIX;
    for (let i = 0; i < 4; i++) address[i] = isEvent ? 0 : prefixes.word(id, i);
    this.numbers = grown(this.numbers, id + 1);
    this.numbers[id] =
      1 + this.draft.addPrefix(isEvent ? NO_FAMILY : prefixes.family(id), isEvent ? 0 : prefixes.length(id), address);
    return this.numbers[id];
  }
}
