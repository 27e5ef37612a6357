import { BgptraceError } from '../base/errors.js';
import type { TraceSink } from './sink.js';

export type DamageKind =
  | 'cut_file'
  | 'bad_compression'
  | 'skipped_bytes'
  | 'bad_timestamp'
  | 'cut_record'
  | 'malformed_record'
  | 'malformed_message'
  | 'stray_bytes'
  | 'bad_line';

/** Something that could not be read. */
export interface Damage {
  kind: DamageKind;
  /** In the decompressed bytes. */
  offset: number;
  /** Bytes that were passed over. */
  bytes: number;
  detail: string;
}

/** What one input held for one collector. */
export interface Span {
  firstTime: number;
  lastTime: number;
  records: number;
  ribEntries: number;
  /** Records stamped earlier than the one before. */
  backwardSteps: number;
}

/** Past this many places in one input, damage is only counted. */
export const MAX_DAMAGE_LISTED = 10_000;
/** Entries further apart than this belong to different dumps. */
const DUMP_PAUSE = 600;

/** The account that a reader keeps of one input, and its way to the sink of the collector in hand. */
export class InputLog {
  readonly spans = new Map<string, Span>();
  readonly damage: Damage[] = [];
  damageCount = 0;
  /** What was understood and is not analysed, by kind. */
  readonly skipped = new Map<string, number>();
  /** What the format cannot tell. */
  readonly caveats = new Set<string>();
  dumps = 0;
  private currentSink: TraceSink | undefined;
  private span: Span | undefined;
  private previousTime = 0;
  private dump: { sink: TraceSink; damageBefore: number } | undefined;

  constructor(
    readonly name: string,
    private collector: string,
    private sinkFor: (collector: string) => TraceSink,
    private readonly strict = false,
  ) {}

  get sink(): TraceSink {
    this.currentSink ??= this.sinkFor(this.collector);
    return this.currentSink;
  }

  get isInDump(): boolean {
    return this.dump !== undefined;
  }

  /** For formats whose records name their collector. */
  selectCollector(collector: string): void {
    if (collector === this.collector) return;
    this.endDump();
    this.collector = collector;
    this.currentSink = undefined;
    this.span = this.spans.get(collector);
    this.previousTime = this.span?.lastTime ?? 0;
  }

  /** Sends the records that follow elsewhere. */
  redirect(sinkFor: (collector: string) => TraceSink): void {
    this.endDump();
    this.sinkFor = sinkFor;
    this.currentSink = undefined;
  }

  /** Whether a record continues the dump in hand, and so must not be held back. */
  continuesDump(time: number, isDump: boolean): boolean {
    return isDump && this.dump !== undefined && time - this.previousTime <= DUMP_PAUSE;
  }

  /** Call before delivering each record. */
  record(time: number, isDump: boolean): void {
    if (this.dump !== undefined && !this.continuesDump(time, isDump)) this.endDump();
    if (isDump && this.dump === undefined) {
      this.dump = { sink: this.sink, damageBefore: this.damageCount };
      this.dumps++;
      this.sink.dumpStart(time);
    }
    const span = this.span ?? this.openSpan(time);
    span.records++;
    if (time < this.previousTime) span.backwardSteps++;
    else if (time > span.lastTime) span.lastTime = time;
    this.previousTime = time;
  }

  countRibEntry(): void {
    if (this.span) this.span.ribEntries++;
  }

  endDump(): void {
    const { dump } = this;
    this.dump = undefined;
    dump?.sink.dumpEnd(dump.damageBefore === this.damageCount);
  }

  skip(kind: string): void {
    this.skipped.set(kind, (this.skipped.get(kind) ?? 0) + 1);
  }

  report(kind: DamageKind, offset: number, bytes: number, detail: string): void {
    if (this.strict) {
      throw new BgptraceError(`${this.name}: ${kind} at byte ${offset}: ${detail}; leave out --strict to read on`);
    }
    if (this.damageCount++ < MAX_DAMAGE_LISTED) this.damage.push({ kind, offset, bytes, detail });
  }

  /** As `skip`, for what only decoding a record that the sink took can show. One lane alone gets to see it. */
  skipOfPeer(kind: string): void {
    this.skip(kind);
  }

  /** As `report`, likewise. */
  reportOfPeer(kind: DamageKind, offset: number, bytes: number, detail: string): void {
    this.report(kind, offset, bytes, detail);
  }

  private openSpan(time: number): Span {
    this.span = { firstTime: time, lastTime: time, records: 0, ribEntries: 0, backwardSteps: 0 };
    this.spans.set(this.collector, this.span);
    return this.span;
  }
}
