// What to draw of a network.
import type { Check } from '../check/check.js';
import { cycleOf, examplesOf, type FailingPath, failingPaths, type Hop, type Trouble } from '../check/explain.js';
import type { Change } from '../model/changes.js';
import type { Scene } from './drawing.js';

/** A network with more routers than this cannot be read in one drawing. */
const MOST_WHOLE = 24;
/** Of such a network, this many are drawn, unless the example's path needs more. */
const MOST_IN_PART = 12;

/** The routers that matter, in order of importance, then their neighbours and so on. */
function routersToDraw(
  { network, restarting }: Check,
  change: Change | undefined,
  path: number[],
  others: number[],
): number[] {
  const changed = change?.arcs.map(({ arc }) => network.from[arc]) ?? [];
  const near = new Set([...path, ...restarting, ...(change?.routers ?? [])]);
  const essential = near.size;
  for (const router of [...changed, ...others]) near.add(router);
  for (const router of near) for (const neighbour of network.neighbours(router)) near.add(neighbour);
  const chosen = new Set(
    network.size <= MOST_WHOLE
      ? network.names.keys()
      : [...near].slice(0, Math.min(MOST_WHOLE, Math.max(MOST_IN_PART, essential))),
  );
  // Breadth first from an edge of the network, so that links run one way across the drawing.
  const outwardsFrom = (start: number): number[] => {
    const reached = new Set([start]);
    for (const router of reached)
      for (const next of network.neighbours(router)) if (chosen.has(next)) reached.add(next);
    return [...reached];
  };
  const [first] = chosen;
  return [...new Set([...outwardsFrom(outwardsFrom(first).at(-1) ?? first), ...chosen])];
}

export function calmScene(check: Check): Scene {
  const change = check.changes.length === 1 ? check.changes[0] : undefined;
  const routers = routersToDraw(check, change, [], []);
  return {
    routers,
    restarting: check.restarting,
    change,
    path: new Set(),
    loops: new Set(),
    blackHoles: new Set(),
    cutOff: new Set(),
  };
}

/**
 * Where one router is cut off, every other lacks a route to it. So of each pair with no route, only the end that is in
 * more such pairs is blamed.
 */
function cutOffRouters(unrouted: number[][]): Set<number> {
  const pairs = new Map<number, number>();
  for (const ends of unrouted) for (const end of ends) pairs.set(end, (pairs.get(end) ?? 0) + 1);
  return new Set(
    unrouted.map(([source, destination]) =>
      (pairs.get(source) ?? 0) >= (pairs.get(destination) ?? 0) ? source : destination,
    ),
  );
}

export function troubledScene(check: Check, trouble: Trouble): { scene: Scene; examples: FailingPath[] } {
  const [loops, blackHoles] = [new Set<number>(), new Set<number>()];
  const unrouted: number[][] = [];
  const arcsOf = (hops: Hop[]): number[] => hops.flatMap(({ arc }) => arc ?? []);
  function* marked(): Generator<FailingPath> {
    for (const path of failingPaths(check, trouble)) {
      const { router, hasNoRoute } = path.hops[path.hops.length - 1];
      if (hasNoRoute) unrouted.push([router, path.destination]);
      else if (path.fate === 'dropped') blackHoles.add(router);
      else for (const arc of arcsOf(cycleOf(path))) loops.add(arc);
      yield path;
    }
  }
  const examples = examplesOf(marked());
  const cutOff = cutOffRouters(unrouted);
  const [{ hops, destination }] = examples;
  const change = trouble.phase.afterChange ? trouble.change : undefined;
  const harmed = [...[...loops].map((arc) => check.network.from[arc]), ...blackHoles, ...cutOff];
  // A path that never starts says nothing about the routers around its ends.
  const onPath = hops.length > 1 ? [...hops.map(({ router }) => router).reverse(), destination] : [];
  const routers = routersToDraw(check, change, onPath, harmed);
  const path = new Set(arcsOf(hops));
  return { scene: { routers, restarting: check.restarting, change, path, loops, blackHoles, cutOff }, examples };
}
