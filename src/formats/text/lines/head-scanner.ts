import { BGPDUMP_TAG } from '../bgpdump.js';
import { readRouter } from '../bgpreader.js';
import { optional, readCollector } from '../fields.js';
import { LONGEST_SCANNED } from './attribute-scanner.js';
import { ColumnCache } from './column-cache.js';
import { BAR, Cursor, DOT, LARGEST_WORD, NONE, ZERO } from './cursor.js';

/** A line's form is the tool that wrote it, what it says, and two marks of bgpdump's, each a bit. */
export const BGPDUMP = 1;
export const BGPREADER = 2;
export const BGPKIT = 4;
export const WITHDRAWS = 8;
export const IS_ENTRY = 16;
export const IS_SENT = 32;
export const HAS_PATH_ID = 64;

const [A, B, R, U, W] = Buffer.from('ABRUW');
const MICROSECOND_DIGITS = 6;
/** After the time, the columns of `monocle search`, of which the last is the collector. */
const MONOCLE_COLUMNS = 13;

/**
 * Reads what the clock needs of a route's line, straight from its bytes. It knows lines only as their tools write
 * them; anything else, right or wrong, is left to the general parser.
 */
export class HeadScanner {
  form = 0;
  stamp = 0;
  micros = 0;
  /** Empty if the line names none. */
  collector = '';
  /** `at` ends up at the peer's columns. */
  readonly cursor = new Cursor();
  private readonly tags = new ColumnCache(([tag]) =>
    BGPDUMP_TAG.test(tag)
      ? BGPDUMP | (/_LOCAL/i.test(tag) ? IS_SENT : 0) | (/_AP$/i.test(tag) ? HAS_PATH_ID : 0)
      : undefined,
  );
  /** Version 1 of bgpreader has the peer's AS where version 2 has the router. */
  private readonly routers = new ColumnCache(([, collector, router, address]) =>
    /^\d+$/.test(router) ? undefined : readRouter(collector, router, address),
  );
  private readonly collectors = new ColumnCache(([name]) => optional(name, readCollector));

  scan(bytes: Buffer, start: number, end: number): boolean {
    if (end - start > LONGEST_SCANNED) return false;
    this.cursor.locate(bytes, start, end);
    this.collector = '';
    const first = bytes[start];
    if (bytes[start + 1] !== BAR) return this.bgpdump();
    this.cursor.at += 2;
    return first === U || first === R ? this.bgpreader() : this.bgpkit(first);
  }

  private bgpdump(): boolean {
    const tag = this.tags.next(this.cursor, 1);
    return tag !== undefined && this.time() && this.kind(tag, B);
  }

  private bgpreader(): boolean {
    const collector = this.kind(BGPREADER, R) && this.time() ? this.routers.next(this.cursor, 4) : undefined;
    this.collector = collector ?? '';
    return collector !== undefined;
  }

  private bgpkit(kind: number): boolean {
    const { cursor } = this;
    const { bytes, end } = cursor;
    if ((kind !== A && kind !== W) || !this.time()) return false;
    this.form = BGPKIT | (kind === W ? WITHDRAWS : 0);
    if (bytes[end - 1] === BAR || cursor.countColumns() !== MONOCLE_COLUMNS) return true;
    const peerAt = cursor.at;
    for (cursor.at = end; bytes[cursor.at - 1] !== BAR; ) cursor.at--;
    const collector = this.collectors.rest(cursor);
    this.collector = collector ?? '';
    cursor.at = peerAt;
    return collector !== undefined;
  }

  private kind(tool: number, entryLetter: number): boolean {
    const { cursor } = this;
    if (cursor.take(A)) this.form = tool;
    else if (cursor.take(W)) this.form = tool | WITHDRAWS;
    else if (cursor.take(entryLetter)) this.form = tool | IS_ENTRY;
    else return false;
    return cursor.take(BAR);
  }

  private time(): boolean {
    const { cursor } = this;
    this.stamp = cursor.number(LARGEST_WORD);
    let micros = 0;
    if (cursor.take(DOT)) {
      if (!cursor.isAtDigit) return false;
      for (let i = 0; i < MICROSECOND_DIGITS; i++)
        micros = micros * 10 + (cursor.isAtDigit ? cursor.bytes[cursor.at++] - ZERO : 0);
    }
    this.micros = micros;
    return this.stamp !== NONE && cursor.take(BAR);
  }
}
