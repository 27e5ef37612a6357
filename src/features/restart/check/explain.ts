// The paths on which traffic is lost, hop by hop.
import { groupBy } from '../../../base/grouping.js';
import type { RowOf } from '../../../output/columns.js';
import { listOf } from '../../../output/words.js';
import type { PATH_COLUMNS } from '../columns.js';
import type { Change } from '../model/changes.js';
import { Fate, type Forwarding, isLost } from '../model/forwarding.js';
import type { Routing } from '../model/routing.js';
import type { Scheme } from '../model/schemes.js';
import { Simulation } from '../model/simulation.js';
import { type Check, type CountedPhase, costliest, isUnsafe, lostPairs, outcomesOf, worstOf } from './check.js';
import { lossesOf, spanOf } from './verdict.js';

/** The worst phase of an unsafe scheme, under its costliest change. */
export interface Trouble {
  schemes: Scheme[];
  change: Change;
  phase: CountedPhase;
}

export interface Hop {
  router: number;
  /** What it does with the traffic, as words that follow its name. */
  action: string;
  /** The arc on which the traffic leaves it, unless the path ends here. */
  arc?: number;
}

export interface FailingPath {
  destination: number;
  fate: 'looped' | 'dropped';
  /** A loop ends with the first router that is reached twice. */
  hops: Hop[];
}

const EXAMPLES = 3;

/** Schemes that go wrong in just the same way share one. */
export function troublesOf(check: Check): Trouble[] {
  const troubles = check.schemes.flatMap((scheme) => {
    const unsafe = outcomesOf(check, scheme).filter(isUnsafe);
    if (unsafe.length === 0) return [];
    const { change, phases } = costliest(unsafe);
    return { scheme, change, phase: worstOf(phases) };
  });
  const alike = groupBy(troubles, ({ change, phase }) => JSON.stringify([change.name, phase]));
  return [...alike.values()].map((group) => ({
    schemes: group.map(({ scheme }) => scheme),
    change: group[0].change,
    phase: group[0].phase,
  }));
}

export const titleOf = ({ schemes, phase }: Trouble): string =>
  `With ${listOf(schemes)}, ${lossesOf(phase)} ${spanOf(phase)}`;

function hopFrom(router: number, fate: number, routing: Routing, forwarding: Forwarding): Hop {
  const { network, metrics, first, isRestarting, isFailed } = routing;
  if (forwarding.isDown(router)) return { router, action: 'is down, but the others still send to it: a black hole' };
  const used = network.arcsFrom(router).filter((arc) => forwarding.uses[arc]);
  if (used.length === 0) {
    const which = isRestarting[router] ? 'frozen route' : 'route that avoids the restarting routers';
    return { router, action: `has no ${which}: a black hole` };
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

/** A few paths that end in different places, with loops before black holes. */
export function examplesOf(paths: Iterable<FailingPath>): FailingPath[] {
  const byEnding = new Map<string, FailingPath>();
  for (const path of paths) {
    const last = path.hops[path.hops.length - 1];
    const ending = `${last.router} ${last.action}`;
    if (!byEnding.has(ending)) byEnding.set(ending, path);
  }
  const loopsFirst = [...byEnding.values()].sort((a, b) => Number(b.fate === 'looped') - Number(a.fate === 'looped'));
  return loopsFirst.slice(0, EXAMPLES);
}

export function pathTitle({ network: { names } }: Check, { hops, destination }: FailingPath): string {
  return `From ${names[hops[0].router]} to ${names[destination]}`;
}

/** When the trouble happens, if the question does not say so already. */
export function settingOf({ changes }: Check, { change, phase }: Trouble): string {
  if (change.name !== null && !phase.afterChange) return ', before anything else changes';
  return changes.length > 1 ? `, when ${change.story}` : '';
}

/** Lines for a terminal, each with its depth. */
export function* explanationOf(check: Check): Generator<[depth: number, text: string]> {
  for (const trouble of troublesOf(check)) {
    const examples = examplesOf(failingPaths(check, trouble));
    yield [
      0,
      `${titleOf(trouble)}${settingOf(check, trouble)}.${lostPairs(trouble.phase) > examples.length ? ' For example:' : ''}`,
    ];
    for (const path of examples) {
      yield [1, `${pathTitle(check, path)}:`];
      for (const { router, action } of path.hops) yield [2, `${check.network.names[router]} ${action}`];
    }
  }
}

export function* pathRows(check: Check): Generator<RowOf<typeof PATH_COLUMNS>[]> {
  const { names } = check.network;
  for (const trouble of troublesOf(check)) {
    const { schemes, change, phase } = trouble;
    for (const { hops, destination, fate } of failingPaths(check, trouble)) {
      yield schemes.map((scheme) => ({
        scheme,
        change: phase.afterChange ? change.name : null,
        start_seconds: phase.start,
        end_seconds: phase.end,
        source: names[hops[0].router],
        destination: names[destination],
        fate,
        path: hops.map(({ router }) => names[router]).join(' > '),
      }));
    }
  }
}
