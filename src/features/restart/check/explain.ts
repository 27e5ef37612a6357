// The paths on which traffic is lost, hop by hop.
import { createHash } from 'node:crypto';
import { groupBy } from '../../../base/grouping.js';
import type { RowOf } from '../../../output/columns.js';
import { listOf } from '../../../output/words.js';
import type { PATH_COLUMNS } from '../columns.js';
import type { Change } from '../model/changes.js';
import { Fate, type Forwarding, isLost } from '../model/forwarding.js';
import type { Routing } from '../model/routing.js';
import { isIbb, type Scheme, type Stance } from '../model/schemes.js';
import { Simulation } from '../model/simulation.js';
import { type Check, type CountedPhase, costliest, coursesOf, lostPairs } from './check.js';
import { lossesOf, restartersOf } from './verdict.js';

/** A state of the network in which traffic is lost. */
export interface Trouble {
  change: Change;
  phase: CountedPhase;
  /** The schemes that pass through it, each at its own time. */
  spells: { scheme: Scheme; start: number; end: number }[];
}

export interface Hop {
  router: number;
  /** What it does with the traffic, as words that follow its name. */
  action: string;
  /** The arc on which the traffic leaves it, unless the path ends here. */
  arc?: number;
  hasNoRoute?: boolean;
}

export interface FailingPath {
  destination: number;
  fate: 'looped' | 'dropped';
  /** A loop ends with the first router that is reached twice. */
  hops: Hop[];
}

const EXAMPLES = 3;

/** Rules of I'll-Be-Back often lose just the same pairs on the same paths, and are then shown once. */
function fingerprintOf(check: Check, trouble: Trouble): string {
  const { change, phase } = trouble;
  const digest = createHash('sha256').update(
    JSON.stringify([phase.afterChange && change.name, isIbb(phase.stance) || phase.stance]),
  );
  if (isIbb(phase.stance)) for (const path of failingPaths(check, trouble)) digest.update(JSON.stringify(path));
  return digest.digest('hex');
}

/** Every phase in which a scheme loses traffic, under its costliest change. */
export function troublesOf(check: Check): Trouble[] {
  const troubles = check.schemes.flatMap((scheme) =>
    coursesOf(check, scheme).flatMap((courses, i) => {
      const { change, phases } = costliest(courses);
      // The two courses of a scheme part only at the change.
      return phases
        .filter((phase) => lostPairs(phase) > 0 && (i === 0 || phase.afterChange))
        .map((phase): Trouble => ({ change, phase, spells: [{ scheme, start: phase.start, end: phase.end }] }));
    }),
  );
  const alike = groupBy(troubles, (trouble) => fingerprintOf(check, trouble));
  return [...alike.values()].map((group) => ({ ...group[0], spells: group.flatMap(({ spells }) => spells) }));
}

export const titleOf = ({ spells, phase }: Trouble): string =>
  `With ${listOf([...new Set(spells.map(({ scheme }) => scheme))])}, ${lossesOf(phase)}`;

/** The state of the network, as a sentence. */
export function settingOf(check: Check, { change, phase: { stance, afterChange } }: Trouble): string {
  const routers = `${restartersOf(check)} ${check.restarting.length > 1 ? 'are' : 'is'}`;
  const states: Partial<Record<Stance, string>> = {
    dead: 'down, and the others have not noticed',
    frozen: 'frozen, and still forwarding by the old routes',
    withdrawn: 'no longer used',
  };
  const state = states[stance] ?? 'frozen, and avoided for some destinations';
  return `${afterChange ? `Here ${change.story} while ${routers}` : `Here nothing has changed, but ${routers}`} ${state}.`;
}

function hopFrom(router: number, fate: number, routing: Routing, forwarding: Forwarding): Hop {
  const { network, metrics, first, isRestarting, isFailed } = routing;
  if (forwarding.isDown(router)) return { router, action: 'is down, but the others still send to it: a black hole' };
  const used = network.arcsFrom(router).filter((arc) => forwarding.uses[arc]);
  if (used.length === 0) {
    const which = isRestarting[router] ? 'frozen route' : 'route that avoids the restarting routers';
    return { router, action: `has no ${which}: a black hole`, hasNoRoute: true };
  }
  const onward = used.find((arc) => metrics[arc] < Infinity && forwarding.fateOf(network.to[arc]) === fate);
  const arc = onward ?? (used.find((candidate) => metrics[candidate] === Infinity) as number);
  const age = first.wasNextHop[arc] ? 'as before' : 'by a new route';
  const sends = `sends to ${network.names[network.to[arc]]}, ${isRestarting[router] ? 'by its frozen route' : age}`;
  if (onward === undefined)
    return {
      router,
      action: `${sends}, but that ${isFailed[network.to[arc]] ? 'router' : 'link'} has failed: a black hole`,
    };
  return { router, arc, action: used.length > 1 ? `${sends} (one of ${used.length} equal-cost next hops)` : sends };
}

function follow(source: number, routing: Routing, forwarding: Forwarding): FailingPath {
  const fate = forwarding.fateOf(source);
  const hops = [hopFrom(source, fate, routing, forwarding)];
  const seen = new Set([source]);
  for (let { arc } = hops[0]; arc !== undefined; { arc } = hops[hops.length - 1]) {
    const router = routing.network.to[arc];
    hops.push(
      seen.has(router)
        ? { router, action: 'has the traffic again: a loop' }
        : hopFrom(router, fate, routing, forwarding),
    );
    seen.add(router);
  }
  return { destination: routing.destination, fate: fate === Fate.looped ? 'looped' : 'dropped', hops };
}

/** One failing path for each lost pair, by destination and then by source. */
export function* failingPaths({ network, restarting }: Check, { change, phase }: Trouble): Generator<FailingPath> {
  const simulation = new Simulation(network, restarting, [phase.stance]);
  const {
    routing,
    forwardings: [forwarding],
  } = simulation;
  const counts = (router: number): boolean => !routing.isRestarting[router] && !routing.isFailed[router];
  for (const destination of network.names.keys()) {
    simulation.aim(destination);
    if (phase.afterChange) simulation.apply(change, true);
    for (const source of counts(destination) ? network.names.keys() : [])
      if (counts(source) && isLost(forwarding.fateOf(source))) yield follow(source, routing, forwarding);
    if (phase.afterChange) simulation.undo(change);
  }
}

/** The hops of a looped path that are in its loop. */
export function cycleOf({ hops }: FailingPath): Hop[] {
  return hops.slice(
    hops.findIndex(({ router }) => router === hops[hops.length - 1].router),
    -1,
  );
}

/** Paths that end alike teach nothing new. A loop is the same wherever it is entered. */
function endingOf(path: FailingPath): string {
  if (path.fate === 'looped')
    return String(
      cycleOf(path)
        .map(({ router }) => router)
        .sort(),
    );
  const { router, action, hasNoRoute } = path.hops[path.hops.length - 1];
  return hasNoRoute ? action : `${router} ${action}`;
}

/** A few paths that end in different places, with loops before black holes. */
export function examplesOf(paths: Iterable<FailingPath>): FailingPath[] {
  const byEnding = new Map<string, FailingPath>();
  for (const path of paths) {
    const ending = endingOf(path);
    if (!byEnding.has(ending)) byEnding.set(ending, path);
  }
  const loopsFirst = [...byEnding.values()].sort((a, b) => Number(b.fate === 'looped') - Number(a.fate === 'looped'));
  return loopsFirst.slice(0, EXAMPLES);
}

export function pathTitle({ network: { names } }: Check, { hops, destination }: FailingPath): string {
  return `From ${names[hops[0].router]} to ${names[destination]}`;
}

/** Lines for a terminal, each with its depth. */
export function* explanationOf(check: Check): Generator<[depth: number, text: string]> {
  for (const trouble of troublesOf(check)) {
    const examples = examplesOf(failingPaths(check, trouble));
    const more = lostPairs(trouble.phase) > examples.length ? ' For example:' : '';
    yield [0, `${titleOf(trouble)}. ${settingOf(check, trouble)}${more}`];
    for (const path of examples) {
      yield [1, `${pathTitle(check, path)}:`];
      for (const { router, action } of path.hops) yield [2, `${check.network.names[router]} ${action}`];
    }
  }
}

export function* pathRows(check: Check): Generator<RowOf<typeof PATH_COLUMNS>[]> {
  const { names } = check.network;
  for (const trouble of troublesOf(check)) {
    const { spells, change, phase } = trouble;
    for (const { hops, destination, fate } of failingPaths(check, trouble)) {
      yield spells.map(({ scheme, start, end }) => ({
        scheme,
        change: phase.afterChange ? change.name : null,
        start_seconds: start,
        end_seconds: end,
        source: names[hops[0].router],
        destination: names[destination],
        fate,
        path: hops.map(({ router }) => names[router]).join(' > '),
      }));
    }
  }
}
