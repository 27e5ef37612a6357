// When the other routers give up on a restarting one, and so which phases its downtime has. Times are in seconds.

const IBB_RULES = ['ibb', 'ibb-single', 'ibb-c1', 'ibb-c2'] as const;
export type IbbRule = (typeof IBB_RULES)[number];

export const SCHEMES = ['plain', 'drain', 'hitless', 'hitless-loose', 'isis', 'isis-planned', ...IBB_RULES] as const;
export type Scheme = (typeof SCHEMES)[number];

export const BFD_MODES = ['off', 'hardware', 'software', 'tolerant', 'extended'] as const;

/**
 * How the restarting routers take part in forwarding. Dead ones are still used, but forward nothing. Frozen ones
 * forward as they did before. Under an I'll-Be-Back rule they are frozen, and avoided for some destinations.
 */
export type Stance = 'dead' | 'frozen' | 'withdrawn' | IbbRule;

export interface Timers {
  downtime: number;
  changeAt: number;
  dead: number;
  hold: number;
  grace: number;
  exitDelay: number;
  bfd: (typeof BFD_MODES)[number];
  bfdDetect: number;
  /** The restart time that the extended BFD session advertises. */
  bfdRestart?: number;
}

export const DEFAULT_TIMERS: Timers = {
  downtime: 60,
  changeAt: 10,
  dead: 40,
  hold: 30,
  grace: 120,
  exitDelay: 0,
  bfd: 'off',
  bfdDetect: 0.9,
};

export interface Phase {
  start: number;
  end: number;
  stance: Stance;
  afterChange: boolean;
}

export interface Timeline {
  /** Null if the routers return first. */
  withdrawnAt: number | null;
  phases: Phase[];
}

export const isIbb = (name: string): name is IbbRule => (IBB_RULES as readonly string[]).includes(name);

/** Sums of times are rounded to this, so that 0.1 + 0.2 is 0.3. */
export const toMilliseconds = (seconds: number): number => Math.round(seconds * 1000) / 1000;

function protocolGivesUp(scheme: Scheme, timers: Timers, changeAt: number): number {
  switch (scheme) {
    case 'plain':
      return timers.dead;
    case 'drain':
      return 0;
    case 'hitless':
      return Math.min(timers.grace, toMilliseconds(changeAt + timers.exitDelay));
    case 'isis':
      return timers.hold;
    case 'isis-planned':
      return Math.min(timers.grace, changeAt);
    default:
      return timers.grace;
  }
}

function bfdGivesUp(scheme: Scheme, { bfd, bfdDetect, bfdRestart = 0 }: Timers): number {
  if (bfd === 'off') return Infinity;
  if (scheme === 'plain' || bfd === 'software') return bfdDetect;
  if (bfd === 'extended') return Math.max(bfdDetect, bfdRestart);
  // A tolerant neighbour needs a warning, and an unplanned IS-IS restart gives none.
  return bfd === 'tolerant' && scheme === 'isis' ? bfdDetect : Infinity;
}

/**
 * The neighbours of a planned IS-IS restart may drop the adjacency at a change, but need not (RFC 5306 bis, §3.2.3).
 * `timelineOf` has them drop it. This is the other course, if it differs.
 */
export function heldTimelineOf(scheme: Scheme, timers: Timers, hasChange: boolean): Timeline | undefined {
  if (scheme !== 'isis-planned') return undefined;
  // Helpers that ignore a change are those of hitless-loose.
  const held = timelineOf('hitless-loose', timers, hasChange);
  return held.withdrawnAt === timelineOf(scheme, timers, hasChange).withdrawnAt ? undefined : held;
}

export function timelineOf(scheme: Scheme, timers: Timers, hasChange: boolean): Timeline {
  const { downtime } = timers;
  const changeAt = hasChange ? timers.changeAt : Infinity;
  const withdrawnAt = Math.min(protocolGivesUp(scheme, timers, changeAt), bfdGivesUp(scheme, timers));
  const graceful = isIbb(scheme) ? scheme : 'frozen';
  const before = scheme === 'plain' ? 'dead' : graceful;
  const starts = [...new Set([0, changeAt, withdrawnAt])].filter((time) => time < downtime).sort((a, b) => a - b);
  return {
    withdrawnAt: withdrawnAt < downtime ? withdrawnAt : null,
    phases: starts.map((start, i) => ({
      start,
      end: starts[i + 1] ?? downtime,
      stance: start < withdrawnAt ? before : 'withdrawn',
      afterChange: start >= changeAt,
    })),
  };
}
