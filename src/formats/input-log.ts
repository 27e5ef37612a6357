import { BgptraceError } from '../base/errors.js';
import { type Damage, type DamageKind, Findings } from './findings.js';
import type { TraceSink } from './sink.js';

export { MAX_DAMAGE_LISTED } from './findings.js';
export type { Damage, DamageKind };

/** What one input held for one collector. */
export interface Span {
  firstTime: number;
  lastTime: number;
  records: number;
  ribEntries: number;
  /** Records stamped earlier than the one before. */
  backwardSteps: number;
}

/** Entries further apart than this belong to different dumps. */
const DUMP_PAUSE = 600;

/** The account that a reader keeps of one input, and its way to the sink of the collector in hand. */
export class InputLog {
  readonly spans = new Map<string, Span>();
  readonly common = new Findings();
  readonly ofPeers = new Findings();
  namesCollectors = false;
  /** What the format cannot tell. */
  readonly caveats = new Set<string>();
  dumps = 0;
  /** Hears of each record, with its final time, before anything is done with it. It may call `redirect`. */
  beforeRecord: ((time: number, isDump: boolean, continuesDump: boolean) => void) | undefined;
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
    this.namesCollectors = true;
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
    this.beforeRecord?.(time, isDump, this.continuesDump(time, isDump));
    if (this.dump !== undefined && !this.continuesDump(time, isDump)) this.endDump();
    if (isDump && this.dump === undefined) {
      this.dump = { sink: this.sink, damageBefore: this.common.damageCount };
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
    dump?.sink.dumpEnd(dump.damageBefore === this.common.damageCount);
  }

  get damage(): Damage[] {
    return new Findings().add(this.common).add(this.ofPeers).damage;
  }

  get damageCount(): number {
    return this.common.damageCount + this.ofPeers.damageCount;
  }

  get skipped(): Map<string, number> {
    return new Findings().add(this.common).add(this.ofPeers).skipped;
  }

  gaps(_collector: string): { start: number; end: number }[] {
    return [];
  }

  skip(kind: string): void {
    this.common.skip(kind);
  }

  report(kind: DamageKind, offset: number, bytes: number, detail: string): void {
    this.common.report(this.tolerate({ kind, offset, bytes, detail }));
  }

  /** As `skip`, for what only decoding a record that the sink took can show. One lane alone gets to see it. */
  skipOfPeer(kind: string): void {
    this.ofPeers.skip(kind);
  }

  /** As `report`, likewise. */
  reportOfPeer(kind: DamageKind, offset: number, bytes: number, detail: string): void {
    this.ofPeers.report(this.tolerate({ kind, offset, bytes, detail }));
  }

  private tolerate(damage: Damage): Damage {
    if (!this.strict) return damage;
    const { kind, offset, detail } = damage;
    throw new BgptraceError(`${this.name}: ${kind} at byte ${offset}: ${detail}; leave out --strict to read on`, {
      code: 'bad_input',
    });
  }

  private openSpan(time: number): Span {
    this.span = { firstTime: time, lastTime: time, records: 0, ribEntries: 0, backwardSteps: 0 };
    this.spans.set(this.collector, this.span);
    return this.span;
  }
}
