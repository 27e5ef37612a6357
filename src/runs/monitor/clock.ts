/**
 * The monitor's time. A collector's clock never falls, and timers and `--keep` follow it, so one wrong reading of the
 * system clock would do lasting harm. Our time therefore runs with a monotonic clock, and follows a step of the system
 * clock only when there is reason to believe it.
 */
import { readFileSync } from 'node:fs';
import { uptime } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { DAY, formatDuration, formatTime, HOUR, MINUTE } from '../../base/time.js';
import type { SavedState } from '../../store/saved-state.js';

/** All in seconds. */
export interface SystemClock {
  /** Since the epoch. It may be wrong, and may be set. */
  wall(): number;
  /** Nobody can set it. It may stand still while the machine sleeps. */
  steady(): number;
  /** Since the machine started, sleep included. It is slow to read. */
  uptime(): number;
  /** Tells one start of the machine from another, where the system has such a thing. */
  bootId(): string | undefined;
  /** Waits until it is time to look for alerts and timers again. */
  nextTick(): Promise<void>;
}

export const TICK_MS = 250;

export const SYSTEM_CLOCK: SystemClock = {
  wall: () => Date.now() / 1000,
  steady: () => performance.now() / 1000,
  uptime,
  bootId: () => {
    try {
      return readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim();
    } catch {
      return undefined;
    }
  },
  nextTick: () => sleep(TICK_MS),
};

/** Time that the monitor's clock jumped over. Nothing was observed in it. */
export interface Leap {
  start: number;
  end: number;
}

/** Our time at a known uptime. With it, the uptime tells how long a sleep or a restart took. */
interface Mark {
  time: number;
  uptime: number;
  bootId: string | undefined;
}

export interface ClockOptions {
  /** The time up to which the database has counted, if records are stamped with our time, which then cannot fall. */
  countedUntil: number | undefined;
  warn(message: string): void;
}

/** A step up to this size is followed at once. */
const SMALL_STEP = 5;
/** A larger one is believed when it has lasted as long as it is large, or this long: NTP may poll only every 17 minutes. */
const LONGEST_DOUBT = 30 * MINUTE;
/** While our time is ahead and cannot fall, it runs slower by this share. */
const SLOWING = 0.05;
/** From further ahead than this it would take weeks to come back, with every timer wrong meanwhile. */
const MOST_MADE_UP = DAY;
/** A time service has set the clock by this uptime. It is waited for if the machine seems to have been off for long. */
const BOOTING = 2 * MINUTE;
const LONG_STOP = DAY;
const MARK_EVERY = MINUTE;
/** Which guessed leaps are remembered for `--keep`. */
const LEAST_GUESS = HOUR;
const MOST_GUESSES = 100;

const AHEAD =
  'stored time cannot go back, so updates and alerts get later times than the system clock shows; ' +
  'correct that clock, or if it is right and you need true times, name a new --db';

const inWords = (seconds: number): string => formatDuration(Math.abs(seconds), 2);

export class MonitorClock {
  /** Our time, less the steady clock's. */
  private offset: number;
  private latest = 0;
  private reviewedAt: number;
  private readonly bootId: string | undefined;
  private mark: Mark | undefined;
  /** The leaps for which we have only the system clock's word, oldest first. */
  private guesses: Leap[];
  /** While the system clock is `lead` seconds ahead of our time. */
  private doubt: { lead: number; since: number; isOver: boolean } | undefined;

  constructor(
    private readonly system: SystemClock,
    private readonly saved: SavedState,
    private readonly options: ClockOptions,
  ) {
    const state = new Map(saved.load('time'));
    this.mark = state.get('mark') as Mark | undefined;
    this.guesses = (state.get('guesses') as Leap[] | undefined) ?? [];
    this.bootId = system.bootId();
    this.reviewedAt = system.steady();
    this.offset = system.wall() - this.reviewedAt;
  }

  /** Takes up the time where the last run left it. Call it before anything else. False if the signal stopped it. */
  async start(signal: AbortSignal): Promise<boolean> {
    const { system, mark } = this;
    const { countedUntil = 0, warn } = this.options;
    const isSameBoot = mark?.bootId !== undefined && mark.bootId === this.bootId && mark.uptime <= system.uptime();
    const lastKnown = Math.max(countedUntil, mark?.time ?? 0);
    const mayBeUnset = (): boolean => system.uptime() < BOOTING && system.wall() - lastKnown > LONG_STOP;
    if (mark && !isSameBoot && mayBeUnset()) {
      warn(
        `the machine has just started, and its clock is ${inWords(system.wall() - lastKnown)} past the last run; ` +
          `waiting up to ${inWords(BOOTING)} for a time service to correct it`,
      );
      while (mayBeUnset() && !signal.aborted) await system.nextTick();
      if (signal.aborted) return false;
    }
    const wall = system.wall();
    const vouched = isSameBoot ? mark.time + system.uptime() - mark.uptime : wall;
    const time = Math.max(countedUntil, wall - vouched > SMALL_STEP ? vouched : wall);
    if (!isSameBoot && countedUntil > 0) this.noteGuess({ start: lastKnown, end: time });
    if (!isSameBoot && countedUntil > 0 && time - lastKnown > LONG_STOP)
      warn(
        `guessing that the system clock is right, the monitor takes the ${inWords(time - lastKnown)} since ${formatTime(lastKnown)} for a gap`,
      );
    this.setTo(time);
    if (time - wall > SMALL_STEP) {
      this.doubt = { lead: wall - time, since: system.steady(), isOver: false };
      warn(
        `the database is counted up to ${formatTime(time)}, ${inWords(time - wall)} ahead of the system clock; ${AHEAD}`,
      );
    }
    return true;
  }

  /** Whole epoch seconds. It jumps only in `review`. */
  now(): number {
    this.latest = Math.max(this.latest, Math.floor(this.exact));
    return this.latest;
  }

  /** Seconds from some fixed moment, for lengths of time. */
  elapsed(): number {
    return this.system.steady();
  }

  nextTick(): Promise<void> {
    return this.system.nextTick();
  }

  /** Compares our time with the system's. Call it at each tick. If ours jumps ahead, it tells over what. */
  review(): Leap | undefined {
    const { system, doubt } = this;
    const steady = system.steady();
    const passed = steady - this.reviewedAt;
    const lead = system.wall() - (steady + this.offset);
    this.reviewedAt = steady;
    let leap: Leap | undefined;
    if (Math.abs(lead) <= SMALL_STEP) {
      this.offset += lead;
      this.doubt = undefined;
      if (doubt) this.options.warn('the system clock and the monitor agree on the time again');
    } else if (!doubt || Math.abs(lead - doubt.lead) > SMALL_STEP) leap = this.meetStep(lead, steady);
    else if (steady - doubt.since >= Math.min(Math.abs(lead), LONGEST_DOUBT)) {
      this.doubt = { ...doubt, lead, isOver: true };
      if (lead > 0) leap = this.believeAhead(lead);
      else this.believeBehind(-lead, passed, !doubt.isOver);
    }
    if (this.exact >= (this.mark?.time ?? 0) + MARK_EVERY) this.saveMark();
    return leap;
  }

  /** How far back from our time `length` seconds surely reach. Time that we only guess to have passed does not count. */
  surely(length: number): number {
    const now = this.now();
    let reach = length + Math.max(0, now - Math.ceil(this.system.wall()));
    for (const { start, end } of this.guesses.toReversed()) if (end > now - reach) reach += end - start;
    return reach;
  }

  private get exact(): number {
    return this.system.steady() + this.offset;
  }

  private meetStep(lead: number, steady: number): Leap | undefined {
    const { mark, system } = this;
    const { warn } = this.options;
    const slept = Math.min(lead, mark ? mark.time + system.uptime() - mark.uptime - this.exact : 0);
    if (slept > SMALL_STEP) {
      warn(`the machine slept for ${inWords(slept)}, which leaves a gap`);
      return this.leapBy(slept);
    }
    this.doubt = { lead, since: steady, isOver: false };
    warn(
      `the system clock is ${inWords(lead)} ${lead > 0 ? 'ahead of' : 'behind'} the monitor's time, ` +
        `${formatTime(this.now())}; guessing that the system clock is wrong, the monitor keeps its own time for now`,
    );
    return undefined;
  }

  private believeAhead(lead: number): Leap {
    const leap = this.leapBy(lead);
    this.noteGuess(leap);
    this.options.warn(
      `the system clock has stayed ${inWords(lead)} ahead, so the monitor now guesses that it is right; ` +
        `the time from ${formatTime(leap.start)} to ${formatTime(leap.end)} is a gap`,
    );
    return leap;
  }

  private believeBehind(lag: number, passed: number, isNews: boolean): void {
    const { countedUntil, warn } = this.options;
    const stayed = `the system clock has stayed ${inWords(lag)} behind`;
    if (countedUntil === undefined) {
      this.setTo(this.exact - lag);
      warn(`${stayed}, so the monitor now guesses that it is right`);
    } else if (lag <= MOST_MADE_UP) {
      this.offset -= Math.min(lag, SLOWING * passed);
      this.doubt &&= { ...this.doubt, lead: this.system.wall() - this.exact };
      if (isNews) warn(`${stayed}; stored time cannot go back, so the monitor's time runs slower until they agree`);
    } else if (isNews) warn(`${stayed}; ${AHEAD}`);
  }

  private leapBy(seconds: number): Leap {
    const start = this.now();
    this.setTo(this.exact + seconds);
    return { start, end: this.now() };
  }

  private setTo(time: number): void {
    this.offset = time - this.system.steady();
    this.latest = Math.floor(time);
    this.doubt = undefined;
    this.saveMark();
  }

  private noteGuess(leap: Leap): void {
    if (leap.end - leap.start < LEAST_GUESS) return;
    this.guesses = [...this.guesses, leap].slice(-MOST_GUESSES);
    this.saved.put('time', 'guesses', this.guesses);
  }

  private saveMark(): void {
    this.mark = { time: this.exact, uptime: this.system.uptime(), bootId: this.bootId };
    this.saved.put('time', 'mark', this.mark);
  }
}
