import { describe, expect, test } from 'vitest';
import {
  ciscoOspf,
  frrOspfJson,
  HOSTNAMES,
  isis,
  junosOspf,
  LINKS,
  OSPF_LINKS,
} from '../../../fixtures/restart/exports.js';
import { read, refusal } from './support.js';

/** The second VRF has the same routers, newer adverts and other metrics, so a merge would show. */
const NEWER = { sequence: '80000009', metricOf: () => 1 };
const newer = (text) =>
  text.replace(/0x0*2\b| {6}2(?= {3}6699)/g, (old) => old.replace('2', '9')).replace(/(Metric ?: +)[1-9]\d*/g, '$11');
const unprompted = (text) => text.replace(/^.*show .*\n/gm, '');

function ospfVrfs(dialect, second = {}) {
  const [one, two] = [{}, { vrf: 'red', ...NEWER, ...second }].map((options) =>
    ciscoOspf({ dialect, ...options }).map(unprompted),
  );
  return one[0] + two[0] + one[1] + two[1];
}

function jsonVrfs() {
  const under = (vrfName, text) => ({ [vrfName]: { vrfName, ...JSON.parse(text) } });
  const changed = (text) => text.replaceAll('80000002', '80000009').replace(/(Metric": )\d+/g, '$11');
  return frrOspfJson().map((text) => JSON.stringify({ ...under('default', text), ...under('red', changed(text)) }));
}

const junos = (command = '') =>
  junosOspf({ ...NEWER, sequence: '0x80000009', command: `show ospf database extensive ${command}` });
const junosIsis = (vrf) =>
  isis('junos').replaceAll('database:\n', `database:\nISIS instance: Default, Routing Instance: ${vrf}\n`);
/** In the second VRF, a and b have each other's system IDs. */
const swapped = (text) => text.replace(/0000\.000([12])/g, (_, id) => `0000.000${3 - id}`);
const FRR_VRFS = [
  isis('frr') + swapped(newer(isis('frr'))),
  `vrf     : default\n${HOSTNAMES}vrf     : red\n${swapped(HOSTNAMES)}`,
];

describe.each([
  ...['frr', 'nxos', 'arista', 'xr'].map((dialect) => [`${dialect} OSPF`, ospfVrfs(dialect), 'default', 'red']),
  ['FRR OSPF as JSON', jsonVrfs(), 'default', 'red'],
  ['Junos OSPF by its commands', junosOspf() + junos('instance red'), 'master', 'red'],
  ['Junos OSPF in logical systems', [junosOspf(), junos('logical-system lab')], 'master', 'lab'],
  [
    'Junos OSPF by its labels',
    unprompted(`Instance: master\n${junosOspf()}Instance: red\n${junos()}`),
    'master',
    'red',
  ],
  ['Junos OSPF with no names', unprompted(junosOspf() + junos()), 'master', 'master #2'],
  ['FRR IS-IS', FRR_VRFS, 'default', 'red'],
  [
    'FRR IS-IS by its commands',
    [isis('frr'), `a# show isis vrf red database detail\n${swapped(newer(isis('frr')))}`, FRR_VRFS[1]],
    'core',
    'red',
  ],
  ['FRR IS-IS with the hostnames of one VRF', [isis('frr') + newer(isis('frr')), HOSTNAMES], 'core', 'core #2'],
  ['Junos IS-IS', junosIsis('master') + newer(junosIsis('red')), 'master', 'red'],
  ...[
    'op@a> show isis database extensive inst red',
    'op@a> sh is da i red ext | no-more',
    'op@a> show isis database extensive logi red',
    'op@a:red> show isis database extensive',
    'op@a:red# run show isis database extensive',
    'Logical system: red\nshow isis database extensive',
  ].map((command) => [
    `Junos IS-IS after ${command}`,
    `${isis('junos')}${command}\n${newer(isis('junos'))}`,
    'default',
    'red',
  ]),
  ['Junos OSPF after an abbreviation', junosOspf() + junos('ins red'), 'master', 'red'],
  ['Junos OSPF by its prompt', junosOspf() + junos().replace('@a>', '@a:red>'), 'master', 'red'],
  ...['arista', 'nxos'].map((dialect) => [
    `${dialect} IS-IS`,
    isis(dialect) + newer(isis(dialect)).replace('default', 'red'),
    'default',
    'red',
  ]),
])('two VRFs of %s', (title, contents, first, second) => {
  const links = title.includes('OSPF') ? OSPF_LINKS : LINKS;
  const guess = contents === FRR_VRFS ? [expect.stringContaining('the name of the VRF is a guess')] : [];

  test('give the first alone, and a notice names it', async () => {
    const notice = expect.stringMatching(new RegExp(`${second}.*; only "[^"]*${first}" is read`));
    expect(await read(contents)).toMatchObject({
      links,
      warnings: [notice, ...guess],
      skipped: expect.arrayContaining([{ what: expect.stringContaining(second), remedy: 'choose with --process' }]),
    });
  });

  test('give the one that --process names', async () => {
    expect(await read(contents, { process: first })).toMatchObject({ links, warnings: guess });
    const other = await read(contents, { process: second });
    expect(other.links).toEqual(
      Object.fromEntries(Object.entries(links).map(([name, metrics]) => [name, metrics.replace(/\d+/g, '1')])),
    );
  });
});

test('the first VRF is read although only another has area 0', async () => {
  const both = [...ciscoOspf({ dialect: 'frr', area: 1 }), ...ciscoOspf({ dialect: 'frr', vrf: 'red', ...NEWER })];
  expect(await read(both)).toMatchObject({ links: OSPF_LINKS, origin: 'OSPF area 1 of "default"' });
  expect(await read(both, { area: 0 })).toMatchObject({ origin: 'OSPF area 0 of "red"' });
  expect(await refusal(both, { process: 'blue' })).toMatch(/no process or VRF "blue", only "default" and "red"/);
});

test("FRR's VRFs are named by their routers where those differ, in any order of the tables", async () => {
  const renamed = (text) => text.replace(/\bd(?=\.00-00|$)/gm, 'e');
  const contents = [isis('frr') + renamed(isis('frr')), `vrf : red\n${renamed(HOSTNAMES)}vrf : default\n${HOSTNAMES}`];
  expect(await read(contents, { process: 'default' })).toMatchObject({ links: LINKS, warnings: [] });
  expect((await read(FRR_VRFS)).origin).toContain('a guessed name');
});

test("a shell's folder is no logical system", async () => {
  const again = `root@a:etc# vtysh -c "show isis database detail"\n${isis('frr')}`;
  expect(await read([isis('frr') + again, HOSTNAMES])).toMatchObject({ links: LINKS, warnings: [] });
});

test('the same command, given again, shows the same database later', async () => {
  const { links, warnings } = await read(junos() + junosOspf({ sequence: '0x8000000a' }));
  expect([links, warnings]).toEqual([OSPF_LINKS, [expect.stringContaining('The newer is read')]]);
});

test('a brief listing before the detailed one is no second database', async () => {
  expect(await read(isis('ios').replace(/^ .*\n/gm, '') + isis('ios'))).toMatchObject({ links: LINKS, warnings: [] });
});
