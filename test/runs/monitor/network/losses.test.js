import { expect, it } from 'vitest';
import { HOUR } from '../../../../src/base/time.js';
import { neighbour, table, WATCHED } from '../rig.js';
import { NETWORK, NetworkRig, OURS, RIS_PEERS } from './rig.js';

const KEPT = '10.0.0.0/16';
const FILE = {
  ...NETWORK,
  customers: [64510],
  prefixes: [OURS, { prefix: WATCHED, origins: [64510] }],
  thresholds: { lost_for: '10s' },
};
const route = (prefix) => neighbour.announce(prefix, [64501, 64510]);

async function afterReset(...messages) {
  const rig = await new NetworkRig({ bmp: '0' }, FILE).start();
  const router = await rig.routerWith(table());
  await rig.pass(HOUR);
  await router.send(neighbour.down());
  await rig.pass(2);
  await router.send(neighbour.up(), ...messages);
  return { rig, router };
}

it.each([
  ['End-of-RIB', [neighbour.endOfRib()], 0],
  ['a pause', [], 60],
])('a prefix that a new table lacks is lost after %s', async (_, end, wait) => {
  const { rig } = await afterReset(route(KEPT), ...end);
  expect(await rig.saidAfter(wait)).toEqual([]);
  expect(await rig.saidAfter(11)).toEqual(['open visibility']);
  const [live, checked] = await rig.liveAndChecked();
  expect(checked).toEqual(live);
});

it('a neighbour that is still sending its table has lost nothing', async () => {
  const { rig, router } = await afterReset(neighbour.endOfRib());
  await rig.pass(100);
  await router.send(route('2001:db8::/32'), route(KEPT), neighbour.endOfRib(true));
  for (let i = 1; i < 8; i++) {
    await rig.pass(50);
    await router.send(route(`10.${i}.0.0/16`));
  }
  await router.send(route(WATCHED), neighbour.endOfRib());
  expect(await rig.saidAfter(HOUR)).toEqual([]);
});

it('marks a hijack from before a gap as unconfirmed, and can ignore it without hiding a repeat', async () => {
  const rig = await NetworkRig.withRis();
  await rig.announce(OURS, [64666]);
  expect(await rig.saidAfter(5)).toEqual(['open wrong_origin']);
  await rig.stop();
  rig.time += 60;
  await rig.start();
  await rig.announce('198.51.100.0/24', [64667]);
  await rig.pass(10);
  const [live, checked] = await rig.liveAndChecked();
  expect(live.map((row) => [JSON.parse(row).origin_asn, row.includes('unconfirmed')])).toEqual([
    [64666, true],
    [64667, false],
  ]);
  expect(checked).toEqual(live);
  rig.alerts.length = 0;
  await rig.start();
  await rig.reread({ ...NETWORK, ignore: [{ origin: 64666, unconfirmed: true }] });
  expect(await rig.saidAfter(2)).toEqual(['close wrong_origin']);
  await rig.stop();
  await rig.start();
  expect(await rig.saidAfter(HOUR)).toEqual([]);
  await rig.announce(OURS, [64666], RIS_PEERS.slice(0, 1));
  expect(await rig.saidAfter(2)).toEqual(['open wrong_origin']);
});

it('warns of the prefixes whose loss it would not see', async () => {
  const rig = await new NetworkRig({ bmp: '0' }, FILE).start();
  await rig.routerWith(table());
  expect(rig.warnings).toEqual([expect.stringContaining('pre-policy lacks the routes that you originate')]);
  await rig.pass(HOUR);
  expect(rig.warnings.slice(1)).toEqual([expect.stringMatching(/1 listed prefix so far.*: 198.51.100.0\/22$/)]);
});
