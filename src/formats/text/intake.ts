import { BgptraceError } from '../../base/errors.js';
import type { InputLog } from '../input-log.js';
import { DUMP_ENTRY, MIXED_ENTRY, NO_DUMP } from '../stamped.js';
import { BGPDUMP_CAVEAT } from './bgpdump.js';
import { BGPKIT_CAVEAT, isUsualHeader } from './bgpkit.js';
import { BGPREADER_CAVEAT } from './bgpreader.js';
import type { Parsed } from './element.js';
import { type Layout, parseJson, parseLine } from './formats.js';
import { JsonSplitter, type ObjectHandler } from './json-splitter.js';
import { BGPDUMP, BGPKIT, BGPREADER, HeadScanner, IS_ENTRY, WITHDRAWS } from './lines/head-scanner.js';
import { type LineHandler, LineSplitter } from './lines/line-splitter.js';
import { type Content, NO_STAMP, RecordQueue, TextRecord } from './record-queue.js';

/** What a general parser makes of a text, or why it cannot be read. */
function attempt<Result>(parse: () => Result): Result | string {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof BgptraceError)) throw error;
    // A cause quotes the line, whose UTF-8 has not been decoded.
    return Buffer.from(error.message, 'latin1').toString();
  }
}

/** Cuts a text into records and queues them, having read of each as little as the clock needs. */
export class Intake implements LineHandler, ObjectHandler {
  readonly queue = new RecordQueue();
  readonly lines = new LineSplitter(this);
  /** The names that records give their collectors. */
  readonly collectors = [''];
  private readonly collectorPlaces = new Map([['', 0]]);
  private readonly objects = new JsonSplitter(this);
  private readonly heads = new HeadScanner();
  private readonly record = new TextRecord();
  /** The columns of bgpkit's lines, if a header gave others than the usual. */
  private header: string[] | undefined;
  /** A bit for each tool whose caveat has been given. */
  private cautioned = 0;

  constructor(
    private readonly layout: Layout,
    private readonly log: InputLog,
  ) {}

  push(text: Buffer): void {
    if (this.layout === 'lines') this.lines.push(text);
    else this.objects.push(text.toString('latin1'));
  }

  end(isCut: boolean): void {
    (this.layout === 'lines' ? this.lines : this.objects).end(isCut);
  }

  /** A record's whole content. A line that was only scanned is parsed for it. */
  contentOf(record: TextRecord): Content {
    return record.content ?? attempt(() => parseLine(this.textOf(record)).elements);
  }

  /** A queued line; empty for JSON. */
  textOf({ position, length }: TextRecord): string {
    const { bytes, base } = this.lines;
    return length === 0 ? '' : bytes.toString('latin1', position - base, position - base + length);
  }

  line(start: number, end: number, line: number): void {
    const { heads, record, lines } = this;
    record.position = lines.base + start;
    record.line = line;
    record.length = end - start;
    if (this.header !== undefined || !heads.scan(lines.bytes, start, end)) {
      this.parseLine();
      return;
    }
    const { form } = heads;
    record.form = form;
    record.stamp = heads.stamp;
    record.micros = heads.micros;
    record.role = form & IS_ENTRY ? (form & BGPREADER ? MIXED_ENTRY : DUMP_ENTRY) : NO_DUMP;
    record.peerAt = heads.cursor.at - start;
    record.content = undefined;
    this.nameCollector(heads.collector);
    this.queue.add(record);
    if (form & (BGPDUMP | BGPREADER | BGPKIT) & ~this.cautioned) this.caution(form);
  }

  object(text: string, line: number, position: number): void {
    Object.assign(this.record, { position, line, length: 0 });
    this.add(attempt(() => parseJson(text)));
  }

  unreadable(cause: string, line: number, position: number): void {
    Object.assign(this.record, { position, line, length: 0 });
    this.add(cause);
  }

  firstNeeded(): number {
    return Math.max(this.queue.lowestPosition, this.lines.base);
  }

  private parseLine(): void {
    const parsed = attempt(() => parseLine(this.textOf(this.record), this.header));
    if (typeof parsed !== 'string' && parsed.header)
      this.header = isUsualHeader(parsed.header) ? undefined : parsed.header;
    this.add(parsed);
  }

  private add(parsed: Parsed | string): void {
    const { record, log } = this;
    if (typeof parsed === 'string') {
      record.content = parsed;
      record.stamp = NO_STAMP;
    } else {
      if (parsed.caveat) log.caveats.add(parsed.caveat);
      if (parsed.skipped) log.skip(parsed.skipped);
      if (parsed.elements.length === 0) return;
      const [{ kind, source, interleaved }] = parsed.elements;
      record.content = parsed.elements;
      record.stamp = source.time;
      record.micros = source.micros;
      record.role = kind === 'rib' ? (interleaved ? MIXED_ENTRY : DUMP_ENTRY) : NO_DUMP;
      this.nameCollector(source.collector ?? '');
    }
    this.queue.add(record);
  }

  private nameCollector(name: string): void {
    const { collectors, collectorPlaces, record } = this;
    if (collectors[record.collector] === name) return;
    record.collector = collectorPlaces.get(name) ?? collectors.push(name) - 1;
    collectorPlaces.set(name, record.collector);
  }

  /** Only bgpkit leaves out anything that matters to withdrawals. */
  private caution(form: number): void {
    if (form & WITHDRAWS && !(form & BGPKIT)) return;
    this.cautioned |= form;
    this.log.caveats.add(form & BGPDUMP ? BGPDUMP_CAVEAT : form & BGPREADER ? BGPREADER_CAVEAT : BGPKIT_CAVEAT);
  }
}
