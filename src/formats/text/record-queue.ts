import { type Following, NO_DUMP, type Role, type Stamps } from '../stamped.js';
import type { Element } from './element.js';

/** What the general parsers made of a line or a JSON object: its elements, or why it cannot be read. */
export type Content = Element[] | string;

/** A line or a JSON object that waits for its turn. Whoever holds one overwrites it. */
export class TextRecord {
  /** In the text, in characters. */
  position = 0;
  line = 0;
  stamp = 0;
  micros = 0;
  role: Role = NO_DUMP;
  /** Its place in the list of the names met, where 0 is no name. */
  collector = 0;
  /** Of a line that was only scanned: its form, its length, and how far into it the peer's columns begin. */
  form = 0;
  length = 0;
  peerAt = 0;
  /** Of any other. */
  content: Content | undefined = undefined;
}

const POSITION = 0;
const LINE = 1;
const STAMP = 2;
const MICROS = 3;
const ROLE = 4;
const COLLECTOR = 5;
const FORM = 6;
const LENGTH = 7;
const PEER_AT = 8;
/** The key of its content, or 0. */
const CONTENT = 9;
const STRIDE = 10;
const GROWTH = 4;
/** A look ahead ends here. It is four times the prefixes that an UPDATE of the usual largest size can hold. */
const MOST_LINES_AHEAD = 16_384;
/** The stamp of a record that cannot be read. */
export const NO_STAMP = -1;

/** The records between finding and delivering, as rows of numbers. */
export class RecordQueue {
  private rows = new Float64Array(STRIDE << 10);
  private first = 0;
  private end = 0;
  private readonly contents = new Map<number, Content>();
  private lastKey = 0;
  private wasSorted = false;

  get isEmpty(): boolean {
    return this.first === this.end;
  }

  add(record: TextRecord): void {
    if (this.end === this.rows.length) this.makeRoom();
    const { rows, end } = this;
    rows[end + POSITION] = record.position;
    rows[end + LINE] = record.line;
    rows[end + STAMP] = record.stamp;
    rows[end + MICROS] = record.micros;
    rows[end + ROLE] = record.role;
    rows[end + COLLECTOR] = record.collector;
    rows[end + FORM] = record.form;
    rows[end + LENGTH] = record.length;
    rows[end + PEER_AT] = record.peerAt;
    if (record.content !== undefined) this.contents.set(++this.lastKey, record.content);
    rows[end + CONTENT] = record.content === undefined ? 0 : this.lastKey;
    this.end += STRIDE;
  }

  /** Copies the first into a record. */
  peek(record: TextRecord): void {
    const { rows, first } = this;
    record.position = rows[first + POSITION];
    record.line = rows[first + LINE];
    record.stamp = rows[first + STAMP];
    record.micros = rows[first + MICROS] | 0;
    record.role = (rows[first + ROLE] | 0) as Role;
    record.collector = rows[first + COLLECTOR] | 0;
    record.form = rows[first + FORM] | 0;
    record.length = rows[first + LENGTH] | 0;
    record.peerAt = rows[first + PEER_AT] | 0;
    record.content = rows[first + CONTENT] === 0 ? undefined : this.contents.get(rows[first + CONTENT]);
  }

  shift(): void {
    const key = this.rows[this.first + CONTENT];
    if (key !== 0) this.contents.delete(key);
    this.first += STRIDE;
    if (!this.isEmpty) return;
    this.first = 0;
    this.end = 0;
    this.wasSorted = false;
  }

  /** No record's position is lower. */
  get lowestPosition(): number {
    if (this.isEmpty) return Number.POSITIVE_INFINITY;
    return this.wasSorted ? 0 : this.rows[this.first + POSITION];
  }

  /**
   * The stamps among the `count` records after the first; undefined if there are fewer, and more may come. One UPDATE
   * becomes many lines, so updates in a row with one stamp and collector count as one.
   */
  following(count: number, ofAnyCollector: boolean, isComplete: boolean): Following | undefined {
    const { rows, first } = this;
    const stamps: number[] = [];
    const stop = first + MOST_LINES_AHEAD * STRIDE;
    for (let at = first + STRIDE, left = count; left > 0 && at < stop; at += STRIDE) {
      if (at === this.end) return isComplete ? { stamps, isEnd: true } : undefined;
      const before = at - STRIDE;
      const isRepeat = rows[at + STAMP] === rows[before + STAMP] && rows[at + COLLECTOR] === rows[before + COLLECTOR];
      if (rows[at + STAMP] === NO_STAMP || (isRepeat && rows[at + ROLE] === NO_DUMP)) continue;
      if (ofAnyCollector || rows[at + COLLECTOR] === rows[first + COLLECTOR]) stamps.push(rows[at + STAMP]);
      left--;
    }
    return { stamps, isEnd: false };
  }

  /** Puts the records in the order that `orderOf` gives. Those that cannot be read stay behind the one before. */
  sort(orderOf: (input: Stamps) => number[] | undefined): void {
    const { rows } = this;
    const starts: number[] = [];
    for (let at = this.first; at < this.end; at += STRIDE) if (rows[at + STAMP] !== NO_STAMP) starts.push(at);
    const order = orderOf({
      stamps: starts.map((at) => rows[at + STAMP]),
      micros: starts.map((at) => rows[at + MICROS]),
      roles: starts.map((at) => rows[at + ROLE] as Role),
    });
    if (!order) return;
    this.wasSorted = true;
    const unsorted = rows.slice(0, this.end);
    let to = starts[0];
    for (const place of order) {
      const run = unsorted.subarray(starts[place], starts.at(place + 1));
      rows.set(run, to);
      to += run.length;
    }
  }

  private makeRoom(): void {
    const kept = this.rows.subarray(this.first, this.end);
    if (2 * kept.length > this.rows.length) this.rows = new Float64Array(GROWTH * this.rows.length);
    this.rows.set(kept);
    this.first = 0;
    this.end = kept.length;
  }
}
