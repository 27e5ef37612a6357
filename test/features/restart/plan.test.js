import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Network } from '../../../src/features/restart/model/network.js';
import { DEFAULT_TIMERS, timelineOf } from '../../../src/features/restart/model/schemes.js';
import { plan } from '../../../src/features/restart/plan.js';
import { arcsOf, fates } from './plain-walk.js';

const ROUTERS = [...'abcdefg'];
const link = fc.tuple(
  fc.uniqueArray(fc.constantFrom(...ROUTERS), { minLength: 2, maxLength: 2 }),
  fc.integer({ min: 1, max: 3 }),
);

/** Each lost pair under each single failure, in any phase, as a string. */
function plainLosses({ links, arcs, scheme, each }, restarting) {
  const changes =
    each === 'link'
      ? links.map((one, name) => ({ name, isDead: (arc) => arc.link === one }))
      : ROUTERS.filter((name) => !restarting.includes(name)).map((name) => ({
          name,
          failed: [name],
          isDead: (arc) => arc.link.metrics.has(name),
        }));
  const losses = changes.flatMap(({ name, failed, isDead }) =>
    timelineOf(scheme, DEFAULT_TIMERS, true).phases.flatMap(({ stance, afterChange }) =>
      fates(
        { routers: ROUTERS, arcs, overloaded: [], restarting },
        stance,
        afterChange ? { failed, metricOf: (arc) => (isDead(arc) ? Infinity : arc.metric) } : {},
      )
        .filter(
          ({ source, destination, fate }) =>
            ['looped', 'dropped'].includes(fate) && ![source, destination].some((end) => restarting.includes(end)),
        )
        .map(({ source, destination }) => `${name} ${source} ${destination}`),
    ),
  );
  return [...new Set(losses)];
}

test('each router joins the first wave in which it costs nothing more', () => {
  let shared = 0;
  fc.assert(
    fc.property(
      fc.array(link, { minLength: 7, maxLength: 10 }),
      fc.constantFrom('drain', 'isis', 'ibb'),
      fc.constantFrom('link', 'router'),
      (given, scheme, each) => {
        const links = given.map(([ends, metric]) => ({ metrics: new Map(ends.map((end) => [end, metric])) }));
        const setting = { links, arcs: arcsOf(links), scheme, each };
        const alone = Object.fromEntries(ROUTERS.map((router) => [router, plainLosses(setting, [router])]));
        const fits = (router, wave) =>
          !setting.arcs.some(({ from, to }) => from === router && wave.includes(to)) &&
          plainLosses(setting, [...wave, router]).every((loss) =>
            [...wave, router].some((one) => alone[one].includes(loss)),
          );
        const waves = Array.from(ROUTERS, () => []);
        for (const row of plan(new Network({ routers: ROUTERS, links }), { scheme, each, timers: DEFAULT_TIMERS })
          .rows) {
          const number = waves.findIndex((wave) => fits(row.router, wave));
          expect(row).toMatchObject({ wave: number + 1, lost_alone: alone[row.router].length });
          if (waves[number].push(row.router) > 1) shared++;
        }
      },
    ),
    { numRuns: 25 },
  );
  expect(shared).toBeGreaterThan(25);
});
