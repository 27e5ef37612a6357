import type { Attributes } from '../../formats/bgp/attributes.js';
import { canonicalize, MAX_WORDS } from '../../formats/bgp/canonical.js';
import { hashWords } from '../../formats/bgp/hash.js';
import type { Nlri } from '../../formats/bgp/nlri.js';
import { KEY, PREFIX_WORDS, writePrefix } from '../../formats/bgp/prefix-words.js';
import type { Track } from '../track.js';

/** Few enough that all they touch stays in the processor's nearest caches. */
export const QUEUE_SIZE = 128;
/** In place of where a run's attributes lie: it is of withdrawals. */
export const NO_SET = -1;

/** An update is a prefix, then its path id. */
const PATH_ID = PREFIX_WORDS;
const STRIDE = PREFIX_WORDS + 1;
/** The words that the attribute sets of a queue may take before it counts as full. */
const SET_WORDS = 64 * QUEUE_SIZE;

/** Updates that follow one another in a record, and share their attributes. */
export class Run {
  /** The clock and the step of the record. */
  time = 0;
  step = 0;
  family = 0;
  /** Where its attributes lie in `sets`, and their hash. */
  set = NO_SET;
  hash = 0;
  /** The size of the message, if these are the first routes that it announces; else 0. */
  bytes = 0;
  /** The first update after it. */
  end = 0;

  constructor(public track: Track) {}
}

/** Updates that are decoded as far as they can be without any table, and wait to be looked up together. */
export class UpdateQueue {
  readonly runs: Run[] = [];
  runCount = 0;
  size = 0;
  readonly prefixes = new Int32Array(QUEUE_SIZE * STRIDE);
  readonly sets = new Int32Array(SET_WORDS + MAX_WORDS);
  private setsEnd = 0;

  get isFull(): boolean {
    return this.size === QUEUE_SIZE || this.setsEnd >= SET_WORDS;
  }

  clear(): void {
    this.runCount = 0;
    this.size = 0;
    this.setsEnd = 0;
  }

  /** The caller fills in the run's time, step, family and bytes, and adds at least one update. */
  beginRun(track: Track, attributes: Attributes | undefined): Run {
    if (this.runCount === this.runs.length) this.runs.push(new Run(track));
    const run = this.runs[this.runCount++];
    run.track = track;
    run.set = NO_SET;
    if (attributes !== undefined) {
      run.set = this.setsEnd;
      this.setsEnd = canonicalize(attributes, this.sets, run.set);
      run.hash = hashWords(this.sets, run.set, this.setsEnd);
    }
    return run;
  }

  /** Adds the cursor's current prefix to the last run. */
  add(run: Run, nlri: Nlri): void {
    const at = this.size++ * STRIDE;
    writePrefix(nlri, this.prefixes, at);
    this.prefixes[at + PATH_ID] = nlri.pathId;
    run.end = this.size;
    run.track.queued++;
  }

  /** Where an update's prefix lies in `prefixes`. */
  prefixAt(update: number): number {
    return update * STRIDE;
  }

  key(update: number): number {
    return this.prefixes[update * STRIDE + KEY];
  }

  pathId(update: number): number {
    return this.prefixes[update * STRIDE + PATH_ID];
  }
}
