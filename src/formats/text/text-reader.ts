import { MINUTE } from '../../base/time.js';
import type { DamageKind, InputLog } from '../input-log.js';
import type { ReaderFactory, RecordReader, Upcoming } from '../record-reader.js';
import type { TraceSink } from '../sink.js';
import { Delivery } from './delivery.js';
import { detectText, ElementReader, type TextFormat } from './element-reader.js';
import { type Item, type Place, type PlacedElement, Timeline } from './timeline.js';

/** Entries further apart than this belong to different dumps. */
const DUMP_PAUSE = 10 * MINUTE;
/** Parsing little at a time lets elements die young, which spares the garbage collector. */
const SLICE = 1 << 13;
const LEARNED_TIMES =
  'the RIB entry is stamped long before the last; give dumps in time order, and make them without bgpdump -t change';

/** The reader for the text format that an input's first bytes show, if they show one. */
export function textReaderFor(head: Buffer): ReaderFactory | undefined {
  const format = detectText(head);
  return format && ((log) => new TextReader(format, log));
}

class TextReader implements RecordReader {
  private readonly timeline = new Timeline();
  private readonly elements: ElementReader;
  private readonly delivery: Delivery;
  /** Slices not yet parsed, and the places at which the input ended. */
  private readonly unparsed: (Buffer | { isCut: boolean })[] = [];
  private ended = false;
  private namesCollectors = false;
  /** The sinks with a dump in progress, and the damage counted before it. The log could follow only one at a time. */
  private readonly dumps = new Map<TraceSink, number>();
  private lastEntryTime = 0;

  constructor(
    format: TextFormat,
    private readonly log: InputLog,
  ) {
    this.delivery = new Delivery(log);
    this.elements = new ElementReader(format, {
      element: (element, line, offset) => this.timeline.add({ element, line, offset }),
      badLine: (cause, line, offset) => this.timeline.addDamage('bad_line', cause, { line, offset }),
      caveat: (message) => log.caveats.add(message),
    });
  }

  push(chunk: Buffer): void {
    for (let at = 0; at < chunk.length; at += SLICE) this.unparsed.push(chunk.subarray(at, at + SLICE));
  }

  end(isCut = false): void {
    this.unparsed.push({ isCut });
  }

  drain(until: number): Upcoming | undefined {
    for (let item = this.peek(); item; item = this.peek()) {
      if ('damage' in item) this.report(item.damage, item.cause, item);
      else {
        const { time, collector } = item.element.source;
        const isDump = item.element.kind === 'rib';
        if (!isDump || time > this.lastEntryTime + DUMP_PAUSE) this.endDumps();
        if (time >= until && this.dumps.size === 0) return { time, isDump, collector };
        const fault = this.deliver(item);
        if (fault !== undefined) this.report('bad_line', fault, item);
      }
      this.timeline.take();
    }
    if (this.ended) this.endDumps();
    return undefined;
  }

  private peek(): Item | undefined {
    while (!this.timeline.peek()) {
      const next = this.unparsed.shift();
      if (!next) break;
      this.ended = 'isCut' in next;
      if ('isCut' in next) {
        this.elements.end(next.isCut);
        this.timeline.end();
      } else this.elements.push(next);
    }
    return this.timeline.peek();
  }

  private deliver({ element, offset }: PlacedElement): string | undefined {
    const { log, dumps } = this;
    const { time, collector } = element.source;
    if (collector === undefined && this.namesCollectors) return 'it names no collector, though the lines before do';
    if (dumps.size > 0 && time < this.lastEntryTime - DUMP_PAUSE) return LEARNED_TIMES;
    if (collector !== undefined) {
      this.namesCollectors = true;
      log.selectCollector(collector);
    }
    log.record(time, false);
    if (element.kind === 'rib') {
      this.lastEntryTime = time;
      if (!dumps.has(log.sink)) {
        dumps.set(log.sink, log.damageCount);
        log.sink.dumpStart(time);
      }
    }
    return this.delivery.deliver(element, offset);
  }

  private endDumps(): void {
    if (this.dumps.size === 0) return;
    for (const [sink, damageBefore] of this.dumps) sink.dumpEnd(damageBefore === this.log.damageCount);
    this.dumps.clear();
  }

  private report(kind: DamageKind, cause: string, { line, offset }: Place): void {
    this.log.report(kind, offset, 0, `line ${line}: ${cause}`);
  }
}
