import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, lostPairs } from '../../../src/features/restart/check/check.js';
import { failingPaths } from '../../../src/features/restart/check/explain.js';
import { METRIC_UNIT } from '../../../src/features/restart/model/metric.js';
import { Network } from '../../../src/features/restart/model/network.js';
import { DEFAULT_TIMERS } from '../../../src/features/restart/model/schemes.js';
import { arcsOf, fates } from './plain-walk.js';

const ROUTERS = [...'abcdefgh'];
const router = fc.constantFrom(...ROUTERS);
/** Few values, so that equal-cost paths are common. */
const metric = fc.constantFrom(1, 1, 2, 3, 9).map((value) => value * METRIC_UNIT);
const link = fc
  .constantFrom(2, 2, 2, 2, 2, 3)
  .chain((size) =>
    fc.uniqueArray(fc.tuple(router, metric), { selector: ([name]) => name, minLength: size, maxLength: size }),
  );
const step = fc.record({
  kind: fc.constantFrom('fail-link', 'fail-link', 'fail-router', 'set-metric'),
  pick: fc.nat(),
  metric,
});
const scenario = fc.record({
  links: fc.array(link, { minLength: 7, maxLength: 13 }),
  overloaded: fc.oneof(fc.constant([]), fc.uniqueArray(router, { maxLength: 1 })),
  restarting: fc.uniqueArray(router, { minLength: 1, maxLength: 3 }),
  change: fc.oneof(fc.constantFrom('link', 'router'), fc.array(step, { maxLength: 3 })),
});

/** The product's answer, and the same network and changes for the plain walk. */
function run({ links: members, overloaded, restarting, change }) {
  const links = members.map((metrics, i) => ({ metrics: new Map(metrics), lan: `${i}` }));
  const network = new Network({ routers: ROUTERS, links, overloaded: new Set(overloaded) });
  const ends = (one) => [...one.metrics.keys()].sort().join('~');
  const nameOf = (one) =>
    links.some((other) => other !== one && ends(other) === ends(one)) ? `${ends(one)}@${one.lan}` : ends(one);
  const others = ROUTERS.filter((name) => !restarting.includes(name));
  const steps = (Array.isArray(change) ? change : []).map(({ kind, pick, metric }) => {
    const target = kind === 'fail-router' ? others[pick % others.length] : nameOf(links[pick % links.length]);
    return { kind, target, metric, text: kind === 'set-metric' ? `${target}=${metric / METRIC_UNIT}` : target };
  });
  const each = Array.isArray(change) ? undefined : change;
  const plainChange = (name) => {
    const own = each ? [{ kind: `fail-${each}`, target: name }] : steps;
    const targets = (kind) => own.filter((one) => one.kind === kind).map(({ target }) => target);
    const failed = targets('fail-router');
    const metrics = new Map(own.filter(({ kind }) => kind === 'set-metric').map((one) => [one.target, one.metric]));
    const isDead = (arc) =>
      targets('fail-link').includes(nameOf(arc.link)) || failed.includes(arc.from) || failed.includes(arc.to);
    const after = new Map(
      plain.arcs.map((arc) => [arc, isDead(arc) ? Infinity : (metrics.get(nameOf(arc.link)) ?? arc.metric)]),
    );
    return { failed, metricOf: (arc) => after.get(arc) };
  };
  const plain = { routers: ROUTERS, arcs: arcsOf(links), overloaded, restarting };
  const result = check(network, { routers: restarting, steps, each, timers: DEFAULT_TIMERS, onWarning() {} });
  const known = new Map();
  const plainFates = ({ change: { name } }, { stance, afterChange }) => {
    const key = `${stance} ${afterChange && name}`;
    if (!known.has(key)) known.set(key, fates(plain, stance, afterChange ? plainChange(name) : {}));
    return known.get(key);
  };
  return {
    result,
    plainFates,
    isOwn: (pair) => restarting.includes(pair.source) || restarting.includes(pair.destination),
  };
}

const isLost = ({ fate }) => fate === 'looped' || fate === 'dropped';

test('every phase has the classes that a plain walk of every path gives', () => {
  const seen = new Set();
  fc.assert(
    fc.property(scenario, (given) => {
      const { result, plainFates, isOwn } = run(given);
      for (const outcome of result.outcomes) {
        for (const phase of outcome.phases) {
          const counts = { unchanged: 0, rerouted: 0, looped: 0, dropped: 0, partitioned: 0, ownLost: 0 };
          for (const pair of plainFates(outcome, phase)) {
            if (!isOwn(pair)) counts[pair.fate]++;
            else if (isLost(pair)) counts.ownLost++;
            seen.add(`${phase.stance} ${pair.fate}`);
          }
          expect(phase.counts, `${outcome.scheme} ${outcome.change.name}`).toEqual(counts);
        }
      }
    }),
    { numRuns: 150 },
  );
  for (const kind of ['frozen looped', 'frozen dropped', 'ibb rerouted', 'ibb dropped', 'withdrawn partitioned'])
    expect(seen).toContain(kind);
});

test('ibb never loops, where frozen routers alone do', () => {
  let frozenLoops = 0;
  fc.assert(
    fc.property(scenario, (given) => {
      for (const { scheme, phases } of run(given).result.outcomes) {
        const loops = Math.max(...phases.map(({ counts }) => counts.looped));
        if (['ibb', 'ibb-c1', 'ibb-c2'].includes(scheme)) expect(loops, scheme).toBe(0);
        if (scheme === 'hitless-loose' && loops > 0) frozenLoops++;
      }
    }),
    { numRuns: 1500 },
  );
  expect(frozenLoops).toBeGreaterThan(100);
});

test('the failing paths are those of the lost pairs, and each is a chain of links', () => {
  fc.assert(
    fc.property(scenario, (given) => {
      const { result, plainFates, isOwn } = run(given);
      const { names, from, to } = result.network;
      for (const outcome of result.outcomes.filter(({ change }) => change === result.changes[0])) {
        for (const phase of outcome.phases.filter((one) => lostPairs(one) > 0)) {
          const paths = [...failingPaths(result, { change: outcome.change, phase })];
          expect(
            paths.map(({ hops, destination, fate }) => ({
              source: names[hops[0].router],
              destination: names[destination],
              fate,
            })),
          ).toEqual(plainFates(outcome, phase).filter((pair) => isLost(pair) && !isOwn(pair)));
          for (const { hops, fate } of paths) {
            const routers = hops.map((hop) => hop.router);
            const links = hops.slice(0, -1).map(({ arc }) => [from[arc], to[arc]]);
            expect(links).toEqual(routers.slice(1).map((next, i) => [routers[i], next]));
            expect(routers.length - new Set(routers).size).toBe(fate === 'looped' ? 1 : 0);
          }
        }
      }
    }),
    { numRuns: 80 },
  );
});
