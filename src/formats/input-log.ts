import { BgptraceError } from '../base/errors.js';
import { type Damage, type DamageKind, Findings } from './findings.js';
import type { TraceSink } from './sink.js';
import type { StampedRecord, Stamps, Verdict } from './stamped.js';

/** Time that an input does not cover: from the last record before it to the first record after it. */
export interface InputGap {
  start: number;
  end: number;
}

/** What one input held for one collector. */
export interface Coverage {
  firstTime: number;
  lastTime: number;
  records: number;
  ribEntries: number;
  /** Records stamped earlier than the one before. */
  backwardSteps: number;
  gaps: InputGap[];
}

/**
 * The account that a reader keeps of one input, and its way to the sink of the collector in hand. All that has to
 * do with time is abstract here, because the engine's clock decides it for every format.
 */
export abstract class InputLog {
  /** What every lane finds, and what only the lane that decodes a peer's records does. */
  readonly common = new Findings();
  readonly ofPeers = new Findings();
  /** What the format cannot tell, and what had to be guessed. */
  readonly caveats = new Set<string>();
  namesCollectors = false;
  dumps = 0;
  /** Hears of each record, with its final time, before anything is done with it. It may call `redirect`. */
  beforeRecord: ((time: number, isDump: boolean, continuesDump: boolean) => void) | undefined;
  /** Hears of records that `repeat` logs. */
  onRepeat: ((time: number, count: number) => void) | undefined;
  private currentSink: TraceSink | undefined;

  constructor(
    readonly name: string,
    protected collector: string,
    private sinkFor: (collector: string) => TraceSink,
    private readonly strict = false,
  ) {}

  /** Gives a stored record its time, and says what to do with it. None from `until` on is delivered, but in a dump. */
  abstract admit(record: StampedRecord, until: number): Verdict;
  /** The order in which to read a whole input's records, unless it is the one that they have. */
  abstract orderOf(input: Stamps): number[] | undefined;
  /** Logs a record that is about to be delivered. A reader calls it only if it stamps records itself, as they arrive. */
  abstract record(time: number, isDump: boolean): void;
  /** Logs more records with the stamp of the last one, which was no RIB entry and kept its stamp. */
  abstract repeat(count: number): void;
  abstract countRibEntry(): void;
  /** Whether a record continues the dump in hand, and so must not be held back. */
  abstract continuesDump(time: number, isDump: boolean): boolean;
  abstract endDump(): void;
  /** The reader has come to a place where bytes were lost, which may have been reported well before. */
  abstract meetCut(): void;
  abstract get isInDump(): boolean;
  /** By collector. */
  abstract get spans(): Map<string, Coverage>;

  get sink(): TraceSink {
    this.currentSink ??= this.sinkFor(this.collector);
    return this.currentSink;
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

  /** For formats whose records name their collector. */
  selectCollector(collector: string): void {
    this.namesCollectors = true;
    if (collector === this.collector) return;
    this.collector = collector;
    this.currentSink = undefined;
  }

  /** Sends the records that follow elsewhere. */
  redirect(sinkFor: (collector: string) => TraceSink): void {
    this.endDump();
    this.sinkFor = sinkFor;
    this.currentSink = undefined;
  }

  skip(kind: string): void {
    this.common.skip(kind);
  }

  report(kind: DamageKind, offset: number, bytes: number, detail: string): void {
    this.common.report(this.tolerate({ kind, offset, bytes, detail }));
  }

  /** As `skip`, for what only decoding a record that the sink took can show. One lane alone gets to see it. */
  skipOfPeer(kind: string): void {
    if (!this.currentSink?.isMute) this.ofPeers.skip(kind);
  }

  /** As `report`, likewise. It leaves a dump whole for the other peers. */
  reportOfPeer(kind: DamageKind, offset: number, bytes: number, detail: string): void {
    if (!this.currentSink?.isMute) this.ofPeers.report(this.tolerate({ kind, offset, bytes, detail }));
  }

  private tolerate(damage: Damage): Damage {
    if (!this.strict) return damage;
    const { kind, offset, detail } = damage;
    throw new BgptraceError(`${this.name}: ${kind} at byte ${offset}: ${detail}; leave out --strict to read on`, {
      code: 'bad_input',
    });
  }
}
