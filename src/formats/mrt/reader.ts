import { viewOf } from '../bgp/bytes.js';
import type { InputLog } from '../input-log.js';
import type { RecordReader, Upcoming } from '../record-reader.js';
import { RecordHead } from '../sink.js';
import { NO_DUMP } from '../stamped.js';
import { Burst } from './burst.js';
import { DumpDecoder, tableDumpEntryEnd } from './dump-decoder.js';
import { chainsFrom, isHeader, MAX_RECORD, recordEnd, subtypeAt, timeAt, typeAt } from './framing.js';
import { MessageDecoder } from './message-decoder.js';
import { leaveBuffer, takeBuffer } from './spare-buffer.js';
import { StampedMrtRecord } from './stamped-record.js';
import * as mrt from './types.js';

const { HEADER_BYTES } = mrt;
const WAIT = -1;
const LOST = -2;
/** The records of early RIS dumps declare this much less than they hold. */
const TABLE_DUMP_SHORTFALL = 4;

/**
 * Cuts a stream of bytes into MRT records. A record is trusted only once the header after it looks
 * right, because a torn write leaves a sound header with the wrong bytes behind it.
 */
export class MrtReader implements RecordReader {
  private buffer: Buffer = Buffer.allocUnsafeSlow(0);
  private view = viewOf(this.buffer);
  private at = 0;
  private filled = 0;
  /** The offset in the input of the buffer's first byte. */
  private base = 0;
  private ended = false;
  private isCut = false;
  /** While searching for a header: the offset in the input at which the framing was lost. */
  private lostAt = -1;
  private lostBecause = '';
  private previousTime: number | undefined;
  private readonly record: StampedMrtRecord;
  private readonly head = new RecordHead();
  private readonly burst = new Burst();
  private readonly messages: MessageDecoder;
  private readonly dumps: DumpDecoder;

  constructor(private readonly log: InputLog) {
    this.record = new StampedMrtRecord(log);
    this.messages = new MessageDecoder(log, this.head);
    this.dumps = new DumpDecoder(log, this.head);
  }

  push(chunk: Buffer): void {
    const rest = this.buffer.subarray(this.at, this.filled);
    if (rest.length + chunk.length > this.buffer.length) {
      this.buffer = takeBuffer(rest.length + chunk.length);
      this.view = viewOf(this.buffer);
      this.buffer.set(rest);
    } else if (this.at > 0) this.buffer.set(rest);
    this.buffer.set(chunk, rest.length);
    this.base += this.at;
    this.at = 0;
    this.filled = rest.length + chunk.length;
    // Bytes after an end begin at no known place in a record.
    if (this.ended) this.lose('the bytes before could not be decompressed');
    this.ended = false;
  }

  end(isCut: boolean): void {
    this.ended = true;
    this.isCut ||= isCut;
  }

  drain(until: number): Upcoming | undefined {
    const { view, log, record } = this;
    record.useBytes(view, this.base, this.filled, this.ended);
    while (this.lostAt < 0 || this.search()) {
      const { at } = this;
      const end = this.frame(at);
      if (end === WAIT) break;
      if (end === LOST) continue;
      record.moveTo(at, end);
      const verdict = log.admit(record, until);
      if (verdict === 'wait') break;
      const { time } = record;
      if (verdict === 'stop') return { time, isDump: record.role !== NO_DUMP };
      this.previousTime = time;
      this.at = end;
      if (verdict === 'deliver') this.decode(at, end, typeAt(view, at), time);
    }
    if (this.isCut) log.meetCut();
    this.isCut = false;
    return undefined;
  }

  close(): void {
    leaveBuffer(this.buffer);
  }

  /** The end of the record at an offset; WAIT for more bytes; or LOST, if a search for a header has begun. */
  private frame(at: number): number {
    const { view, filled, ended } = this;
    if (at + HEADER_BYTES > filled) return ended && at < filled ? this.cut() : WAIT;
    if (!isHeader(view, at, this.previousTime)) {
      const length = view.getUint32(at + 8);
      const isTooLong = typeAt(view, at) in mrt.TYPE_NAMES && length > MAX_RECORD;
      return this.lose(
        isTooLong ? `a record of ${length} bytes is past the limit of ${MAX_RECORD}` : 'no record starts here',
      );
    }
    const end = recordEnd(view, at);
    if (end + HEADER_BYTES <= filled && isHeader(view, end, timeAt(view, at))) return end;
    if (!ended && end + TABLE_DUMP_SHORTFALL + HEADER_BYTES > filled) return WAIT;
    if (end === filled) return end;
    if (this.isShortTableDump(at, end + TABLE_DUMP_SHORTFALL)) return end + TABLE_DUMP_SHORTFALL;
    // Either garbage follows a whole record, or the record is torn and others start inside it.
    for (let inside = at + 1; inside < Math.min(end, filled); inside++) {
      const chains = chainsFrom(view, inside, filled, ended);
      if (chains === undefined) return WAIT;
      if (chains) return this.lose('a record is torn', inside);
    }
    return end > filled ? this.cut() : end;
  }

  private isShortTableDump(at: number, end: number): boolean {
    if (typeAt(this.view, at) !== mrt.TABLE_DUMP || subtypeAt(this.view, at) !== 1 || end > this.filled) return false;
    let entry = at + HEADER_BYTES + 4;
    while (entry < end) entry = tableDumpEntryEnd(this.view, entry, end, 4);
    return entry === end;
  }

  private cut(): number {
    this.log.report('cut_file', this.base + this.at, this.filled - this.at, 'the input ends inside a record');
    this.at = this.filled;
    return WAIT;
  }

  private lose(reason: string, searchFrom = this.at): number {
    this.lostAt = this.base + this.at;
    this.lostBecause = reason;
    this.at = searchFrom;
    return LOST;
  }

  /** Moves on to where headers chain. False if it needs more bytes, or has run out of them. */
  private search(): boolean {
    for (; this.at < this.filled; this.at++) {
      const chains = chainsFrom(this.view, this.at, this.filled, this.ended);
      if (chains === undefined) return false;
      if (chains) break;
    }
    if (this.at === this.filled && !this.ended) return false;
    const skipped = this.base + this.at - this.lostAt;
    if (skipped > 0) this.log.report('skipped_bytes', this.lostAt, skipped, this.lostBecause);
    this.lostAt = -1;
    return true;
  }

  private decode(at: number, end: number, type: number, time: number): void {
    const { view, head, messages, dumps } = this;
    const subtype = subtypeAt(view, at);
    const start = at + HEADER_BYTES;
    head.time = time;
    head.microseconds = 0;
    head.type = type;
    head.local = false;
    messages.offset = this.base + at;
    dumps.offset = this.base + at;
    if (type === mrt.BGP4MP || type === mrt.BGP4MP_ET) this.decodeMessage(at, end, subtype);
    else if (type === mrt.TABLE_DUMP_V2) dumps.tableDumpV2(view, start, end, subtype);
    else if (type === mrt.TABLE_DUMP) dumps.tableDump(view, start, end, subtype);
    else if (type === mrt.OLD_BGP) messages.oldBgp(view, start, end, subtype);
    else this.log.skip(`${mrt.TYPE_NAMES[type] ?? `type ${type}`} record`);
  }

  /** If the sink declines a message, the reader hops over the rest of its burst. */
  private decodeMessage(at: number, end: number, subtype: number): void {
    const { view, head, messages, record, log, burst } = this;
    let session = at + HEADER_BYTES;
    if (head.type === mrt.BGP4MP_ET) {
      if (session + 4 <= end) head.microseconds = view.getUint32(session);
      session += 4;
    }
    messages.bgp4mp(view, session, end, subtype);
    const { declinedPeer, declinedAt } = messages;
    if (declinedPeer === undefined || log.sink.declineMore === undefined || record.time !== record.stamp) return;
    burst.sessionAt = session - at;
    burst.messageAt = declinedAt - at;
    const count = burst.countAfter(view, at, this.filled);
    if (count === 0) return;
    this.at = burst.end;
    log.repeat(count);
    log.sink.declineMore(declinedPeer, count);
  }
}
