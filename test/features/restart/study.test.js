import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Network } from '../../../src/features/restart/model/network.js';
import { study } from '../../../src/features/restart/study.js';
import { arcsOf, nextHops } from './plain-walk.js';

const ROUTERS = [...'abcdefghi'];
const link = fc.tuple(
  fc.uniqueArray(fc.constantFrom(...ROUTERS), { minLength: 2, maxLength: 2 }),
  fc.integer({ min: 1, max: 4 }),
);

/** The routers from one onwards, until the path ends or meets itself. */
function pathOf(start, hopOf) {
  const path = [];
  let router = start;
  for (; router && !path.includes(router); router = hopOf(router)) path.push(router);
  return Object.assign(path, { loops: Boolean(router) });
}

/** The experiment in the paper's own order: each pair, each destination, each failure. */
function plainStudy(arcs) {
  const samples = [];
  const lowest = (hops) => hops.map(({ to }) => to).sort()[0];
  const pairs = ROUTERS.flatMap((a) =>
    ROUTERS.filter((b) => a < b && !arcs.some(({ from, to }) => from === a && to === b)).map((b) => [a, b]),
  );
  for (const destination of ROUTERS) {
    const before = nextHops(arcs, (arc) => arc.metric, destination);
    const old = (router) => lowest(before(router));
    for (const pair of pairs.filter((routers) => !routers.includes(destination))) {
      const [ones, others] = pair.map((router) =>
        pathOf(router, old).filter((sender) => old(sender) && !pair.includes(sender) && !pair.includes(old(sender))),
      );
      const failures = ones.flatMap((one) =>
        others.includes(one) ? [[one]] : others.filter((other) => !ones.includes(other)).map((other) => [one, other]),
      );
      for (const senders of failures) {
        const after = nextHops(
          arcs,
          (arc) => (senders.includes(arc.from) && arc.to === old(arc.from) ? Infinity : arc.metric),
          destination,
        );
        const now = (router) =>
          after(router).some(({ to }) => to === old(router)) ? old(router) : lowest(after(router));
        for (const router of pair) {
          const onward = pathOf(old(router), now);
          const { loops } = pathOf(router, (hop) => (pair.includes(hop) ? old(hop) : now(hop)));
          const c1 = now(router) !== undefined && now(router) !== old(router);
          samples.push({ loops, single: onward.includes(router), c1, c2: pair.some((one) => onward.includes(one)) });
        }
      }
    }
  }
  const count = (holds) => samples.filter(holds).length;
  return {
    pairs: pairs.length,
    samples: samples.length,
    loops: count(({ loops }) => loops),
    single_missed: count(({ loops, single }) => loops && !single),
    single_false: count(({ loops, single }) => single && !loops),
    c1_flagged: count(({ c1 }) => c1),
    c1_false: count(({ loops, c1 }) => c1 && !loops),
    c2_flagged: count(({ c2 }) => c2),
    c2_false: count(({ loops, c2 }) => c2 && !loops),
    both_flagged: count(({ c1, c2 }) => c1 && c2),
    both_false: count(({ loops, c1, c2 }) => c1 && c2 && !loops),
  };
}

test('counts what the experiment gives when it is run plainly', () => {
  let missed = 0;
  fc.assert(
    fc.property(fc.array(link, { minLength: 10, maxLength: 14 }), (given) => {
      const links = given.map(([ends, metric]) => ({ metrics: new Map(ends.map((end) => [end, metric])) }));
      const [row] = study(new Network({ routers: ROUTERS, links })).rows;
      expect(row).toMatchObject(plainStudy(arcsOf(links)));
      missed += row.single_missed;
    }),
    { numRuns: 60 },
  );
  expect(missed).toBeGreaterThan(0);
});
