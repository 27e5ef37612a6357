// What becomes of every pair of routers, under each scheme and change.
import { sum } from '../../../base/grouping.js';
import { checkLimit } from '../limits.js';
import { type Change, type ChangeRequest, changesOf, routersNamed } from '../model/changes.js';
import { Fate, type Forwarding, isLost } from '../model/forwarding.js';
import { groupsNamed, isTakenDown } from '../model/groups.js';
import type { Network } from '../model/network.js';
import type { Routing } from '../model/routing.js';
import {
  heldTimelineOf,
  isIbb,
  type Phase,
  SCHEMES,
  type Scheme,
  type Stance,
  type Timeline,
  type Timers,
  timelineOf,
  toMilliseconds,
} from '../model/schemes.js';
import { Simulation } from '../model/simulation.js';

export interface CheckOptions extends ChangeRequest {
  routers: string[];
  schemes?: Scheme[];
  /** Groups of which one router must stay up, as the user wrote them. */
  groups?: string[];
  timers: Timers;
  onWarning(message: string): void;
}

export type PairCounts = Record<keyof typeof Fate | 'ownLost', number>;

export interface CountedPhase extends Phase {
  counts: PairCounts;
}

/** One way in which a restart can go. */
export interface Course {
  scheme: Scheme;
  change: Change;
  withdrawnAt: number | null;
  phases: CountedPhase[];
  lostPairSeconds: number;
}

export interface Outcome extends Course {
  /** The course if the neighbours keep the adjacency, where the scheme leaves that to them. */
  held?: Course;
  /** The groups that have no router left that the others can reach. */
  downGroups: number[][];
}

export interface Check {
  network: Network;
  restarting: number[];
  timers: Timers;
  schemes: Scheme[];
  changes: Change[];
  groups: number[][];
  /** By scheme, then by change. */
  outcomes: Outcome[];
}

const MOST_ROUTERS_TIMES_CHANGES = 25_000_000;
/** A tally has a place for each fate, and then this one. */
const OWN_LOST = Object.keys(Fate).length;
const TALLY_SIZE = OWN_LOST + 1;

export const lostPairs = ({ counts }: CountedPhase): number => counts.looped + counts.dropped;

/** Adds the pairs from the region's routers to the destination to a tally for each stance, or takes them off. */
function tally(routing: Routing, forwardings: Forwarding[], tallies: Float64Array, sign: 1 | -1): void {
  const { region, destination, isRestarting, isFailed } = routing;
  if (isFailed[destination]) return;
  for (let i = 0; i < region.size; i++) {
    const source = region.routers[i];
    if (source === destination || isFailed[source]) continue;
    const isOwn = isRestarting[source] || isRestarting[destination];
    for (let stance = 0; stance < forwardings.length; stance++) {
      const fate = forwardings[stance].fateOf(source);
      if (!isOwn) tallies[stance * TALLY_SIZE + fate] += sign;
      else if (isLost(fate)) tallies[stance * TALLY_SIZE + OWN_LOST] += sign;
    }
  }
}

/** Counts all pairs once, and for each change only the difference that it makes. */
function countPairs(simulation: Simulation, changes: Change[]): (stance: Stance, change?: number) => PairCounts {
  const { routing, forwardings } = simulation;
  const newTallies = (): Float64Array => new Float64Array(forwardings.length * TALLY_SIZE);
  const before = newTallies();
  const differences = changes.map(newTallies);
  for (let destination = 0; destination < routing.network.size; destination++) {
    simulation.aim(destination);
    tally(routing, forwardings, before, 1);
    for (let i = 0; i < changes.length; i++) {
      if (!simulation.apply(changes[i])) continue;
      tally(routing, forwardings, differences[i], 1);
      simulation.undo(changes[i]);
      tally(routing, forwardings, differences[i], -1);
    }
  }
  return (stance, change) => {
    const first = forwardings.findIndex((forwarding) => forwarding.stance === stance) * TALLY_SIZE;
    const count = (place: number): number =>
      before[first + place] + (change === undefined ? 0 : differences[change][first + place]);
    return {
      unchanged: count(Fate.unchanged),
      rerouted: count(Fate.rerouted),
      looped: count(Fate.looped),
      dropped: count(Fate.dropped),
      partitioned: count(Fate.partitioned),
      ownLost: count(OWN_LOST),
    };
  };
}

/** I'll-Be-Back relies on the neighbours of a restarting router, so none of them may restart too. */
function usableSchemes(
  network: Network,
  restarting: number[],
  { schemes = [...SCHEMES], onWarning }: CheckOptions,
): Scheme[] {
  // What can be deployed comes before research.
  const wanted = [...new Set(schemes)].sort((a, b) => Number(isIbb(a)) - Number(isIbb(b)));
  for (const router of wanted.some(isIbb) ? restarting : []) {
    const neighbours = network.neighbours(router);
    const other = restarting.find((candidate) => neighbours.has(candidate));
    if (other === undefined) continue;
    onWarning(
      `the ibb schemes are left out, because ${network.names[router]} and ${network.names[other]} are neighbours`,
    );
    return wanted.filter((scheme) => !isIbb(scheme));
  }
  return wanted;
}

export function check(network: Network, options: CheckOptions): Check {
  const { timers } = options;
  const restarting = routersNamed(network, options.routers);
  const changes = changesOf(network, options, restarting);
  checkLimit(
    network.size * changes.length,
    MOST_ROUTERS_TIMES_CHANGES,
    'routers times changes',
    'name the failures with --fail-link or --fail-router',
  );
  const schemes = usableSchemes(network, restarting, options);
  const groups = groupsNamed(network, options.groups);
  const hasChange = changes[0].name !== null;
  const timelines = schemes.map((scheme) => timelineOf(scheme, timers, hasChange));
  const heldTimelines = schemes.map((scheme) => heldTimelineOf(scheme, timers, hasChange));
  const stances = [...timelines, ...heldTimelines].flatMap(
    (timeline) => timeline?.phases.map(({ stance }) => stance) ?? [],
  );
  const countsOf = countPairs(new Simulation(network, restarting, stances), changes);

  const courseOf = (scheme: Scheme, timeline: Timeline, number: number): Course => {
    const phases = timeline.phases.map((phase) => ({
      ...phase,
      counts: countsOf(phase.stance, phase.afterChange ? number : undefined),
    }));
    const lostPairSeconds = toMilliseconds(sum(phases, (phase) => lostPairs(phase) * (phase.end - phase.start)));
    return { scheme, change: changes[number], withdrawnAt: timeline.withdrawnAt, phases, lostPairSeconds };
  };
  const downGroups = changes.map((change) => groups.filter((group) => isTakenDown(network, group, restarting, change)));
  const outcomes = schemes.flatMap((scheme, i) =>
    changes.map(
      (_, number): Outcome => ({
        ...courseOf(scheme, timelines[i], number),
        held: heldTimelines[i] && courseOf(scheme, heldTimelines[i], number),
        downGroups: downGroups[number],
      }),
    ),
  );
  return { network, restarting, timers, schemes, changes, groups, outcomes };
}

export const outcomesOf = ({ outcomes }: Check, scheme: Scheme): Outcome[] =>
  outcomes.filter((outcome) => outcome.scheme === scheme);

/** A course for each change. There is a second list if the neighbours may also keep the adjacency. */
export function coursesOf(check: Check, scheme: Scheme): Course[][] {
  const outcomes = outcomesOf(check, scheme);
  return [outcomes, outcomes.flatMap(({ held }) => held ?? [])].filter((courses) => courses.length > 0);
}

export const losesTraffic = ({ phases }: Course): boolean => phases.some((phase) => lostPairs(phase) > 0);

export const isUnsafeIn = (course: Course, { downGroups }: Outcome): boolean =>
  losesTraffic(course) || downGroups.length > 0;

export const isUnsafe = (outcome: Outcome): boolean =>
  isUnsafeIn(outcome, outcome) || isUnsafeIn(outcome.held ?? outcome, outcome);

/** The change that costs the most, and the first among equals. */
export const costliest = (courses: Course[]): Course =>
  courses.reduce((worst, course) => (course.lostPairSeconds > worst.lostPairSeconds ? course : worst));
