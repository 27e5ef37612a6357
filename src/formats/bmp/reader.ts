import { BgptraceError } from '../../base/errors.js';
import { viewOf } from '../bgp/bytes.js';
import type { InputLog } from '../input-log.js';
import type { RecordReader, Upcoming } from '../record-reader.js';
import * as bmp from './message.js';
import { PendingBytes } from './pending-bytes.js';
import { RecordedClock } from './recorded-clock.js';
import { Station } from './station.js';
import { type BmpView, DEFAULT_VIEW } from './views.js';

const UNNAMED_ROUTER = 'router';
const WITHOUT_TIMES = 'a BMP recording has no timestamps, so its messages are all counted at 1970-01-01';

/** Whether an input's first bytes are BMP, of any version that we can name. As MRT they would be a time before 1973. */
export function isBmp(head: Buffer): boolean {
  const view = viewOf(head);
  if (head.length < bmp.COMMON_HEADER || !bmp.looksLikeHeader(view, 0)) return false;
  return head[0] === bmp.VERSION || bmp.versionFault(view, 0) !== undefined;
}

/** Reads a recorded BMP stream: the bytes that a router sent, over one connection or several in turn. */
export class BmpReader implements RecordReader {
  /** Whole messages so far, by type number. */
  readonly counts = bmp.MESSAGE_NAMES.map(() => 0);
  private readonly bytes = new PendingBytes();
  private readonly tableView: BmpView;
  private station: Station;
  private ended = false;
  private readonly clock: RecordedClock;
  /** While searching for a header: where in the input the framing was lost, and why. */
  private lost: { offset: number; reason: string } | undefined;

  constructor(
    private readonly log: InputLog,
    options: { view?: BmpView } = {},
  ) {
    this.tableView = options.view ?? DEFAULT_VIEW;
    this.station = this.newStation();
    this.clock = new RecordedClock(log);
  }

  push(chunk: Buffer): void {
    if (this.ended) this.lost ??= { offset: this.bytes.offset, reason: 'the bytes before could not be decompressed' };
    this.ended = false;
    this.bytes.push(chunk);
  }

  end(): void {
    this.ended = true;
  }

  drain(until: number): Upcoming | undefined {
    const { bytes, log, clock } = this;
    while (this.hasMessage()) {
      const { view, at, offset } = bytes;
      const type = bmp.typeOf(view, at);
      const time = clock.timeOfNext(bytes, this.ended);
      if (time === undefined) return undefined;
      if (time >= until) {
        const collector = this.station.collectorOf(view, at);
        if (collector !== undefined) return { time, isDump: false, collector };
      }
      clock.moveTo(time, bytes);
      if (type < this.counts.length) this.counts[type]++;
      if (type === bmp.INITIATION && offset > 0) {
        this.endConnection();
        this.station = this.newStation();
        clock.beginConnection();
      }
      bytes.at = bytes.messageEnd();
      this.station.decode(view, at, bytes.at, time, offset, clock.isInTable(offset));
    }
    if (!this.ended) return undefined;
    this.endConnection();
    if (this.station.hasRoutes && clock.time === 0) log.caveats.add(WITHOUT_TIMES);
    return undefined;
  }

  private newStation(): Station {
    return new Station(this.log, {
      view: this.tableView,
      routerName: (name) => name || UNNAMED_ROUTER,
      isRecorded: true,
    });
  }

  private endConnection(): void {
    const advice = this.station.advice(Number.POSITIVE_INFINITY);
    if (advice) this.log.caveats.add(advice);
    this.station.close();
  }

  /** Whether a whole message is next, once anything that is none has been passed over. */
  private hasMessage(): boolean {
    const { bytes, log } = this;
    while (this.lost === undefined || this.search(this.lost)) {
      const reason = bytes.hasHeader() ? bmp.headerFault(bytes.view, bytes.at) : undefined;
      if (reason !== undefined) {
        const refusal = bytes.offset === 0 && bmp.versionFault(bytes.view, bytes.at);
        if (refusal) throw new BgptraceError(`${log.name}: ${refusal}`, { code: 'bad_input' });
        this.lost = { offset: bytes.offset, reason };
        continue;
      }
      if (bytes.hasHeader() && bytes.messageEnd() <= bytes.filled) return true;
      if (this.ended && bytes.at < bytes.filled) {
        log.report('cut_file', bytes.offset, bytes.filled - bytes.at, 'the input ends inside a BMP message');
        bytes.at = bytes.filled;
      }
      break;
    }
    return false;
  }

  /** Moves on to a header that leads to another, or to the end. False if it needs more bytes. */
  private search({ offset, reason }: { offset: number; reason: string }): boolean {
    const { bytes, ended } = this;
    const isHeader = (at: number): boolean =>
      bytes.hasHeader(at) && bytes.view.getUint8(at) === bmp.VERSION && bmp.looksLikeHeader(bytes.view, at);
    for (; bytes.at < bytes.filled; bytes.at++) {
      if (!ended && !bytes.hasHeader()) return false;
      if (!isHeader(bytes.at)) continue;
      const next = bytes.messageEnd();
      if (!ended && !bytes.hasHeader(next)) return false;
      if (next === bytes.filled || isHeader(next)) break;
    }
    if (bytes.at === bytes.filled && !ended) return false;
    if (bytes.offset > offset) this.log.report('skipped_bytes', offset, bytes.offset - offset, reason);
    this.lost = undefined;
    return true;
  }
}
