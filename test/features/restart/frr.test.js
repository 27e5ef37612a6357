import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { check } from '../../../src/features/restart/check/check.js';
import { pathRows } from '../../../src/features/restart/check/explain.js';
import { DEFAULT_TIMERS } from '../../../src/features/restart/model/schemes.js';
import { hasTool } from '../../support/tools.js';
import { Lab, until } from './frr-lab.js';
import { arcsOf, nextHops, walk } from './plain-walk.js';
import { BACKBONE, read } from './support.js';

const LINKS = [...readFileSync(BACKBONE, 'utf8').matchAll(/^(\w+) (\w+) (\d+)$/gm)].map(([, a, b, metric]) => [
  a,
  b,
  Number(metric),
]);
const canRun = hasTool('vtysh') && hasTool('ip') && (process.getuid() === 0 || process.env.CI);

/** The tables on which routers with these links converge. They only tell the test when to stop waiting. */
function convergedTables(routers, links) {
  const arcs = arcsOf(links.map(([a, b, metric]) => ({ metrics: new Map([a, b].map((end) => [end, metric])) })));
  const hops = (router, other) =>
    nextHops(
      arcs,
      (arc) => arc.metric,
      other,
    )(router)
      .map(({ to }) => to)
      .sort();
  const tableOf = (router) =>
    Object.fromEntries(routers.filter((other) => other !== router).map((other) => [other, hops(router, other)]));
  return Object.fromEntries(routers.map((router) => [router, tableOf(router)]));
}

test.runIf(canRun)(
  "the loops that hitless-loose predicts from FRR's database are those in its kernels",
  { timeout: 600_000 },
  async () => {
    const lab = new Lab(LINKS);
    onTestFinished(() => lab.stop());
    await lab.start();
    const { routers, idOf } = lab;
    const wanted = Object.fromEntries(
      LINKS.map(([a, b, metric]) => [[a, b].map(idOf).sort().join('~'), `${metric} ${metric}`]),
    );
    await until(async () => expect(await lab.kernelTables()).toEqual(convergedTables(routers, LINKS)));
    const exported = async (suffix) =>
      read(await lab.vtysh('ams', ...['router', 'network'].map((kind) => `show ip ospf database ${kind}${suffix}`)));
    await until(async () => expect(await exported(' json')).toMatchObject({ links: wanted, warnings: [] }));
    const { network, links } = await exported('');
    expect(links).toEqual(wanted);

    const steps = [{ kind: 'fail-link', text: `${idOf('mil')}~${idOf('zrh')}` }];
    const result = check(network, {
      routers: [idOf('fra')],
      steps,
      schemes: ['hitless-loose'],
      timers: DEFAULT_TIMERS,
    });
    const predicted = [...pathRows(result)].flat();
    expect(predicted.map(({ fate }) => fate)).toContain('looped');

    await lab.vtysh('fra', 'graceful-restart prepare ip ospf');
    for (const helper of ['ams', 'par', 'vie', 'zrh'])
      await until(async () =>
        expect(await lab.vtysh(helper, 'show ip ospf graceful-restart helper')).toMatch(
          /Active neighbours in graceful restart: 1/i,
        ),
      );
    await lab.stopOspf('fra');
    await lab.failLink('mil', 'zrh');
    const { fra: _, ...active } = convergedTables(
      routers,
      LINKS.filter(([a, b]) => `${a} ${b}` !== 'zrh mil'),
    );
    await until(async () => expect(await lab.kernelTables()).toMatchObject(active));

    const tables = await lab.kernelTables();
    const others = routers.filter((router) => router !== 'fra');
    const lost = others.flatMap((destination) =>
      others.flatMap((source) => {
        const { loss } = walk(source, destination, (router) => tables[router][destination].map((to) => ({ to })));
        return loss ? { source: idOf(source), destination: idOf(destination), fate: loss } : [];
      }),
    );
    expect(predicted).toMatchObject(lost);
    const nameOf = (id) => routers.find((router) => idOf(router) === id);
    for (const { path, destination } of predicted) {
      const hops = path.split(' > ').map(nameOf);
      for (const [i, next] of hops.slice(1).entries()) expect(tables[hops[i]][nameOf(destination)]).toContain(next);
    }
  },
);
