import { DAY, HOUR, MINUTE } from '../../base/time.js';
import type { Coverage, InputGap } from '../../formats/input-log.js';

/** Up to this long, time without a record is a pause. Longer, it is a silence, and may be a gap. */
const LONGEST_PAUSE = 5 * MINUTE;
/** A trace is steady if it runs this long for each silence, in seconds and in usual pauses. */
const STEADY_SECONDS = 4 * MINUTE;
const STEADY_PAUSES = 40;
/** It is busy if it has a record in this many seconds, as even the smallest public collectors have. */
const BUSY_SECONDS = 15;
/** A gap lasts this many usual pauses. A trace that is not busy may be one flapping route, which can simply stop. */
const GAP_PAUSES_IF_BUSY = 30;
const GAP_PAUSES = 1000;

/** One collector's records in one input: the time that they cover, and the rate by which a silence is judged. */
export class Timeline {
  records = 0;
  ribEntries = 0;
  private firstTime = 0;
  private lastTime = 0;
  private previousTime = 0;
  private backwardSteps = 0;
  private opensWithDump = false;
  /** The sum of the pauses, and of their squares. */
  private running = 0;
  private squares = 0;
  readonly silences: (InputGap & { runningBefore: number })[] = [];

  add(time: number, isDump: boolean): void {
    if (this.records++ === 0) {
      this.firstTime = time;
      this.lastTime = time;
      this.opensWithDump = isDump;
    } else if (time < this.previousTime) this.backwardSteps++;
    else if (time > this.lastTime) this.advance(time);
    this.previousTime = time;
  }

  get seconds(): number {
    return this.lastTime - this.firstTime;
  }

  /** Whether the trace so far is so steady that it would hardly fall silent for this long. */
  rulesOut(silence: number): boolean {
    return this.isSteady(this.silences.length + 1) && silence > Math.max(HOUR, GAP_PAUSES * this.usualPause);
  }

  coverage(gaps: InputGap[]): Coverage {
    const { firstTime, lastTime, records, ribEntries, backwardSteps } = this;
    return {
      firstTime,
      lastTime,
      records,
      ribEntries,
      backwardSteps,
      gaps: gaps.map(({ start, end }) => ({ start, end })),
    };
  }

  private advance(time: number): void {
    const pause = time - this.lastTime;
    if (pause > LONGEST_PAUSE) this.silences.push({ start: this.lastTime, end: time, runningBefore: this.running });
    else {
      this.running += pause;
      this.squares += pause * pause;
    }
    this.lastTime = time;
  }

  /** The mean length of the pause that a random moment falls in. Unlike the plain mean, a burst does not shrink it. */
  private get usualPause(): number {
    return this.squares / this.running;
  }

  private isSteady(silences: number): boolean {
    return this.running / silences >= Math.max(STEADY_SECONDS, STEADY_PAUSES * this.usualPause);
  }

  /** The silences that the trace's own rate does not explain. */
  gaps(): InputGap[] {
    const { silences, running } = this;
    if (!this.isSteady(silences.length)) return [];
    const isBusy = this.records * BUSY_SECONDS >= running;
    const shortest = this.usualPause * (isBusy ? GAP_PAUSES_IF_BUSY : GAP_PAUSES);
    return silences.filter(({ start, end, runningBefore }) => {
      // A lab is quiet before its one experiment and after it, so a gap has traffic on both sides.
      const isInside = (this.opensWithDump || runningBefore >= MINUTE) && running - runningBefore >= MINUTE;
      return end - start >= shortest && (isInside || end - start > DAY);
    });
  }
}
