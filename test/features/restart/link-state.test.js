import { describe, expect, test } from 'vitest';
import {
  ciscoOspf,
  frrOspfJson,
  HOSTNAMES,
  IDS,
  isis,
  junosOspf,
  LINKS,
  OSPF_LINKS,
} from '../../../fixtures/restart/exports.js';
import { read, refusal } from './support.js';

const CISCO = ciscoOspf().join('');
const EXPORTS = [
  ['Cisco OSPF', [CISCO], OSPF_LINKS],
  ...['xr', 'nxos', 'arista', 'frr'].map((dialect) => [
    `${dialect} OSPF`,
    [ciscoOspf({ dialect }).join('')],
    OSPF_LINKS,
  ]),
  ['Junos OSPF', [junosOspf()], OSPF_LINKS],
  ['FRR OSPF JSON', [frrOspfJson().join('a# show ip ospf database network json\n')], OSPF_LINKS],
  ['IOS IS-IS', [isis('ios')], LINKS],
  ['IOS XR IS-IS', [isis('xr')], LINKS],
  ['NX-OS IS-IS', [isis('nxos')], LINKS],
  ['Junos IS-IS', [isis('junos')], LINKS],
  ['Arista IS-IS', [isis('arista')], LINKS],
  ['FRR IS-IS', [isis('frr'), HOSTNAMES], LINKS],
];

describe.each(EXPORTS)('%s', (_, [text, ...others], links) => {
  test('gives its links, at the lowest metric each way', async () => {
    expect(await read([text, ...others])).toMatchObject({ links, warnings: [] });
  });

  test.each([
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    [
      'a pager and colours',
      text.replace(/\n(?= )/g, `\n --More-- ${'\b'.repeat(10)}${' '.repeat(10)}${'\b'.repeat(10)}\x1b[0m`),
    ],
  ])('reads the same with %s', async (_, saved) => {
    expect((await read([saved, ...others])).links).toEqual(links);
  });

  test('cut at any line, is refused with the line or has lost no link', async () => {
    const lines = text.split('\n');
    let refused = 0;
    for (let count = 1; count < lines.length; count++) {
      const result = await read([lines.slice(0, count).join('\n'), ...others]).catch((error) => error);
      if (result instanceof Error) {
        expect(`${result.code} ${result.message}`).toMatch(/^bad_input .*network.txt, line \d+: /);
        refused++;
      } else expect(result.links, `${count} lines`).toEqual(links);
    }
    expect(refused).toBeGreaterThan(lines.length / 2);
  });
});

describe('OSPF', () => {
  test("reads FRR 8's misspelt key, and separate files in any order", async () => {
    expect((await read(frrOspfJson('attchedRouters').reverse())).links).toEqual(OSPF_LINKS);
    expect((await read(ciscoOspf().reverse())).links).toEqual(OSPF_LINKS);
  });

  test('takes the newest copy of an LSA', async () => {
    const stale = ciscoOspf({ sequence: '80000001', metricOf: () => 1 });
    const warnings = [expect.stringMatching(/has other links than in .*two VRFs/)];
    expect(await read([...stale, CISCO, ...stale])).toMatchObject({ links: OSPF_LINKS, warnings });
    expect(await read([CISCO, CISCO])).toMatchObject({ links: OSPF_LINKS, warnings: [] });
  });

  test('leaves out a flushed LSA, and warns of the links that lead to it', async () => {
    const { links, warnings } = await read(
      CISCO.replace(`LS age: 7\n  Link State ID: ${IDS.d}`, `LS age: MAXAGE(3601)\n  Link State ID: ${IDS.d}`),
    );
    expect(Object.values(links)).toEqual(['5 6 7']);
    expect(warnings).toEqual([
      expect.stringMatching(/line \d+: router 192.0.2.1 has a link to router 192.0.2.4, but none leads back/),
    ]);
  });

  test('reads area 0, the only area, or the one asked for', async () => {
    const other = ciscoOspf({ area: '0.0.1.0', metricOf: () => 1 });
    expect(await read([...other, CISCO])).toMatchObject({ origin: 'OSPF area 0', links: OSPF_LINKS });
    expect(await read(other)).toMatchObject({
      origin: 'OSPF area 256',
      warnings: [expect.stringContaining('no area 0')],
    });
    expect(Object.values((await read([...other, CISCO], { area: 256 })).links)).toEqual(['1 1 1', '1 1', '1 1']);
    expect(await refusal([...other, CISCO], { area: 3 })).toMatch(/not_found: .*no area 3; choose among 256 and 0/);
  });

  test('never mixes two processes', async () => {
    const both = [CISCO, ...ciscoOspf({ process: 2, sequence: '80000009', metricOf: () => 1 })];
    expect(await read(both)).toMatchObject({ links: OSPF_LINKS, warnings: [expect.stringContaining('"1" and "2"')] });
    expect(Object.values((await read(both, { process: '2' })).links)).toEqual(['1 1 1', '1 1', '1 1']);
  });

  test('asks for the network LSAs, and --partial does without them', async () => {
    const [routersOnly] = ciscoOspf();
    expect(await refusal(routersOnly)).toMatch(/line \d+: .*show ip ospf database network.*--partial/);
    const { links, warnings } = await read(routersOnly, { partial: true });
    expect(Object.values(links)).toEqual(['30 31', '20 21']);
    expect(warnings[0]).toMatch(/seems cut/);
  });

  test("takes no attached router for a link of a router's own", async () => {
    const stray = junosOspf().replace('link count 2\n', `link count 2\n  attached router ${IDS.d}\n`);
    expect((await read(stray)).links).toEqual(OSPF_LINKS);
  });

  test('warns of lines removed from the middle of a Junos export', async () => {
    const { warnings } = await read(junosOspf().replace('link count 1', 'link count 2'));
    expect(warnings).toEqual([expect.stringMatching(/192.0.2.2 at line \d+ lists 1 of its 2 links/)]);
  });
});

describe('IS-IS', () => {
  const IOS = isis('ios');

  test('reads the overload bit', async () => {
    const { network } = await read(IOS.replace(/(c\.00-00.*)0\/0\/0/, '$11/0/1'));
    expect([...network.overloaded]).toEqual([0, 0, 1, 0]);
  });

  test("joins a router's fragments", async () => {
    const fragment = 'd.00-01   0x00000002   0x1A2B   900/1200   0/0/0\n';
    expect((await read(IOS.replace(/(?= {2}Metric: 21 )/, fragment))).links).toEqual(LINKS);
  });

  test('leaves out a purged LSP, and a link with the largest metric', async () => {
    expect(Object.keys((await read(IOS.replace(/(b\.00-00.*)900/, '$10'))).links)).toEqual(['a~c', 'a~d', 'c~d']);
    expect(Object.keys((await read(IOS.replace(/Metric: 3[01] /g, 'Metric: 16777215 '))).links)).toEqual([
      'a~b~c',
      'c~d',
    ]);
  });

  test('names a router by its full hostname where the LSP ids shorten it', async () => {
    expect(Object.keys((await read(IOS.replace('Hostname: d', 'Hostname: d.example.net'))).links)).toContain(
      'a~d.example.net',
    );
  });

  test('refuses two routers of one name', async () => {
    expect(await refusal(IOS.replace('Hostname: c', 'Hostname: b'))).toMatch(/line \d+: two routers are called "b"/);
  });
});

test.each([
  ['FRR IS-IS without hostnames', isis('frr'), /line 6: .*"show isis hostname"/],
  ["FRR's IS-IS JSON", '{"areas":[{"levels":[]}]}', /line 1: FRR's IS-IS JSON is not read/],
  ['other JSON', '\n{"routes": []}', /line 2: this JSON is not/],
  ['damaged JSON', '{\n"a": 1\n"b": 2\n}', /line 3: the JSON is damaged/],
  [
    'the brief OSPF listing',
    'Router Link States (Area 0)\nLink ID ADV Router Age\n192.0.2.1 192.0.2.1 7\n',
    /line 3: .*database router/,
  ],
  ['OSPFv3', CISCO.replaceAll('OSPF Router', 'OSPFv3 Router'), /line 3: this is an OSPFv3 database/],
  ['a table of routes', '\nCodes: C - connected, O - OSPF\n', /line 2: "Codes.*is not the start of/],
  ['two protocols', [CISCO, isis('ios')], /is OSPF, but .* is IS-IS/],
])('refuses %s', async (_, contents, message) => {
  const said = await refusal(contents);
  expect(said).toMatch(/^bad_input/);
  expect(said).toMatch(message);
});
