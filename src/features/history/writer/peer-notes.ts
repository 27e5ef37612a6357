import { grown } from '../../../base/grow.js';
import type { Fields } from '../../../store/checkpoint-fields.js';

/** A note is these words and then a detail, which is empty for updates that are not to be stored. */
const UPDATES = 0;
const MICROSECONDS = 1;
const DETAIL_SIZE = 2;
const NOTE_HEAD = 3;
const NO_NOTE = -1;
/** A table transfer may leave a queue this long, whose room is then given back. */
const OVERSIZE_WORDS = 1 << 16;

/** What one peer's records said that the engine's log does not keep. It waits here until their updates are settled. */
export class PeerNotes {
  /** How many of the log's updates the notes cover. */
  updates = 0;
  words: Int32Array = new Int32Array(0);
  /** The peer's number in the draft; -1 if it has no row there yet. */
  numberInDraft = -1;
  /** Stands for the peer's attribute ids in the cache of sets. */
  stamp = 0;
  private first = 0;
  private last = NO_NOTE;
  private end = 0;
  /** The last second in which the peer had session events, and how many. */
  private eventTime = 0;
  private events = 0;

  static load({ notes, eventTime, events }: Fields): PeerNotes {
    const loaded = new PeerNotes();
    const words = notes as Int32Array;
    for (let at = 0; at < words.length; at += NOTE_HEAD + words[at + DETAIL_SIZE])
      loaded.add(
        words[at + UPDATES],
        words[at + MICROSECONDS],
        words.subarray(at + NOTE_HEAD),
        words[at + DETAIL_SIZE],
      );
    loaded.eventTime = eventTime as number;
    loaded.events = events as number;
    return loaded;
  }

  save(): Fields {
    return { notes: this.words.slice(this.first, this.end), eventTime: this.eventTime, events: this.events };
  }

  phaseAt(time: number): number {
    return time === this.eventTime ? this.events : 0;
  }

  countEvent(time: number): void {
    this.events = this.phaseAt(time) + 1;
    this.eventTime = time;
  }

  /** Notes the first `size` words of `detail` for the next updates of the log. */
  add(updates: number, microseconds: number, detail: Int32Array, size: number): void {
    this.updates += updates;
    if (this.repeatsLast(microseconds, detail, size)) {
      this.words[this.last + UPDATES] += updates;
      return;
    }
    if (this.end + NOTE_HEAD + size > this.words.length) this.makeRoom(NOTE_HEAD + size);
    const { words, end } = this;
    words[end + UPDATES] = updates;
    words[end + MICROSECONDS] = microseconds;
    words[end + DETAIL_SIZE] = size;
    for (let i = 0; i < size; i++) words[end + NOTE_HEAD + i] = detail[i];
    this.last = end;
    this.end += NOTE_HEAD + size;
  }

  /** These describe the oldest note. */
  get firstUpdates(): number {
    return this.words[this.first + UPDATES];
  }

  get microseconds(): number {
    return this.words[this.first + MICROSECONDS];
  }

  get detailStart(): number {
    return this.first + NOTE_HEAD;
  }

  get detailEnd(): number {
    return this.detailStart + this.words[this.first + DETAIL_SIZE];
  }

  /** Forgets some of the oldest note's updates. */
  drop(updates: number): void {
    this.updates -= updates;
    this.words[this.first + UPDATES] -= updates;
    if (this.firstUpdates === 0) this.first = this.detailEnd;
    if (this.first < this.end) return;
    this.first = 0;
    this.end = 0;
    this.last = NO_NOTE;
    if (this.words.length > OVERSIZE_WORDS) this.words = new Int32Array(0);
  }

  private repeatsLast(microseconds: number, detail: Int32Array, size: number): boolean {
    const { words, last } = this;
    if (last === NO_NOTE || words[last + MICROSECONDS] !== microseconds || words[last + DETAIL_SIZE] !== size)
      return false;
    for (let i = 0; i < size; i++) if (words[last + NOTE_HEAD + i] !== detail[i]) return false;
    return true;
  }

  private makeRoom(more: number): void {
    this.words.copyWithin(0, this.first, this.end);
    this.end -= this.first;
    this.first = 0;
    this.words = grown(this.words, 2 * (this.end + more));
  }
}
