import { describe, expect, test } from 'vitest';
import { ciscoOspf, HOSTNAMES, IDS, ISIS_DIALECTS, isis, junosOspf, LINKS } from '../../../fixtures/restart/exports.js';
import { read, refusal } from './support.js';

const IOS = isis('ios');
const overloaded = async (...args) => [...(await read(...args)).network.overloaded];

describe("an LSP's first line", () => {
  test.each([
    ['ends with a counter', IOS.replaceAll('0/0/0', '0/0/0  (12)')],
    ['goes on after a backslash', IOS.replaceAll('-00   *', '-00 \\\n        *')],
    ['goes on in the next line', IOS.replaceAll('-00   *', '-00\n        ')],
  ])('is read if it %s', async (_, text) => {
    expect(await read(text)).toMatchObject({ links: LINKS, warnings: [] });
    expect(await overloaded(text.replace(/(c\.00-00[\s\S]*?)0\/0\/0/, '$10/0/1'))).toEqual([0, 0, 1, 0]);
  });

  test.each([
    ['junos', /(c\.00-00 Sequence[\s\S]*?)0x3 <L1 L2>/, '$10x7 <L1 L2 Overload>'],
    ['junos', /(c\.00-00 Sequence[\s\S]*?)0x3 <L1 L2>/, '$10x7 <L1 L2 Over\nload>'],
    ['arista', /(c\.00-00.*)<>/, '$1<DBOverload>'],
  ])('has the overload bit on %s', async (dialect, pattern, set) => {
    expect(await overloaded(isis(dialect).replace(pattern, set))).toEqual([0, 0, 1, 0]);
  });

  test('does not show the overload bit in the detail of Junos, and a warning says so', async () => {
    const detail = isis('junos')
      .replace(/.*(Packet|Attributes|IPV6|extended).*\n/g, '')
      .replaceAll('IPV4 Unicast ', '');
    expect(await read(detail)).toMatchObject({
      links: LINKS,
      warnings: [expect.stringMatching(/overload bit .*extensive/)],
    });
  });
});

test('a long name is found where a neighbour shortens it', async () => {
  const text = IOS.replace('d.00-00', 'd-core-router-01.00-00').replace('Hostname: d', 'Hostname: d-core-router-01');
  expect((await read(text.replaceAll(' d.00', ' d-core-router-.00'))).links['a~d-core-router-01']).toBe('30 31');
});

test.each([
  ['a cut LSP', IOS.replace(/(c\.00-00).*/, '$1'), ['a~b', 'a~d']],
  ['a lost LSP', IOS.replace(/c\.00-00.*/, ''), ['a~b', 'a~d']],
  [
    'a lost LSA',
    ciscoOspf()
      .join('')
      .replace(/LS age: 7(?=\n.*ID: 192.0.2.3)/, ''),
    ['a~b~c', 'a~d', 'c~d'],
  ],
  ['a lost LSA of Junos', junosOspf().replace(/.*Aging.*\nRouter +192.0.2.3.*/, ''), ['a~b', 'a~d']],
])('--partial does not give the links under the first line of %s to the router before', async (_, text, expected) => {
  const { links, warnings } = await read(text, { partial: true });
  const letters = (name) => Object.entries(IDS).reduce((named, [letter, id]) => named.replace(id, letter), name);
  expect(Object.keys(links).map(letters)).toEqual(expected);
  expect(warnings.join()).not.toMatch(/router (b|192.0.2.2) has a link to router/);
});

describe.each(ISIS_DIALECTS)('the IPv6 topology of %s', (dialect) => {
  const STANDARD =
    /^ +(Metric: \d+ +IS-Extended|Extended (IS|Reach)|IPV4 Unicast|IS Neighbor {2}).*\D[1-9]\d*\)?\n|^ +Metric: [1-9]\d* +IS-Extended.*\n/gm;
  const links = { 'a~b~c': '1 1 1', 'a~d': '1 1', 'c~d': '1 1' };

  test('is read on request, or where the standard one has no links', async () => {
    expect(await read([isis(dialect), HOSTNAMES], { ipv6: true })).toMatchObject({ links, warnings: [] });
    expect(await read([isis(dialect).replace(STANDARD, ''), HOSTNAMES])).toMatchObject({
      links,
      origin: 'IS-IS level 2, IPv6 topology',
      warnings: [expect.stringContaining('IPv6 topology is read')],
    });
  });
});

test.each([
  ['xr', 'MT:     IPv6 Unicast      0/0/1'],
  ['frr', 'MT Router Info: ipv6-unicast Overload'],
  ['nxos', 'MT TopoId  : TopoId:2 Att: 0 Ol: 1'],
  ['ios', 'Topology:  IPv4 (0x0) IPv6 (0x8002 OL)'],
])('the IPv6 topology of %s has an overload bit of its own', async (dialect, line) => {
  const contents = [isis(dialect).replace('Hostname: c\n', `Hostname: c\n  ${line}\n`), HOSTNAMES];
  expect(await overloaded(contents, { ipv6: true })).toEqual([0, 0, 1, 0]);
  expect(await overloaded(contents)).toEqual([0, 0, 0, 0]);
});

test('a multicast topology is in neither', async () => {
  const text = isis('xr').replaceAll('IPv6 Unicast', 'IPv6 Multicast');
  expect(await read(text, { ipv6: true })).toMatchObject({ links: LINKS, origin: 'IS-IS level 2' });
});

test.each([
  ['Nokia SR OS', '=====\nRtr Base ISIS Instance 0 Database (detail)\n=====\nLSP ID    : a.00-00    Level     : L2\n'],
  ['Nokia SR OS', '-----\nRouter LSA for Area 0.0.0.0\n-----\nArea Id   : 0.0.0.0   Adv Router Id : 192.0.2.1\n'],
  ['Huawei', '\n      Database information for ISIS(1)\n      -----\n      Level-2 Link State Database\n'],
  ['H3C', '\n\t OSPF Process 1 with Router ID 192.0.2.1\n\t\t Area: 0.0.0.0\n\t\t Link State Database\n'],
  [
    'MikroTik',
    'Flags: S - self-originated\n 0 SD instance=v2 area=core type="router" originator=192.0.2.1 id=192.0.2.1\n',
  ],
  ['BIRD', 'area 0.0.0.0\n\n\trouter 192.0.2.1\n\t\tdistance 0\n\t\trouter 192.0.2.2 metric 10\n'],
  [
    'Aruba',
    'OSPF Router with ID (192.0.2.1) (Process ID 1 VRF default)\nRouter Link State Advertisements (Area 0.0.0.0)\n',
  ],
  ['Palo Alto', 'op@fw> show routing protocol ospf dumplsdb\n'],
  ['Junos, as XML', '<rpc-reply>\n<isis-database-information>\n</isis-database-information>\n</rpc-reply>\n'],
  ['Arista, as JSON', '{\n"vrfs": {"default": {"isisInstances": {}}}}\n'],
  ['OSPFv3', 'op@a> show ospf3 database extensive\n    OSPF3 database, Area 0.0.0.0\n'],
])('an export of %s is refused by that name', async (vendor, text) => {
  const message = new RegExp(`^bad_input: .*line \\d: this is an export of [^;]*${vendor}.*, which is not read; `);
  expect(await refusal(text)).toMatch(message);
  expect(await refusal([IOS, text], { partial: true })).toMatch(message);
});

test("a vendor's command in a comment is no export of it", async () => {
  expect(await refusal('# from display isis lsdb\na b 1\nb c\n')).toMatch(/line 3: "b c" is not a link/);
});

describe('the end of an export', () => {
  const lsp = (name, neighbours, life = 900) => [
    `${name}.00-00   0x00000002   0x1A2B   ${life}/1200   0/0/0`,
    `  Hostname: ${name}`,
    ...[...neighbours].map((to) => `  Metric: 10   IS-Extended ${to}.00`),
    '  Metric: 0   IP 192.0.2.0/24',
  ];
  const exportOf = (...lsps) => ['IS-IS Level-2 Link State Database:', ...lsps.flat()].join('\n');
  const [a, b, c, dead] = [lsp('a', 'bc'), lsp('b', 'ac'), lsp('c', 'ab'), lsp('x', 'c')];

  test.each([
    ['the last LSP is purged', exportOf(a, b, lsp('c', 'ab', 0)), ['a~b']],
    ['a dead router still lists the last one', exportOf(dead, a, b, c), ['a~b', 'a~c', 'b~c']],
  ])('is no cut if %s', async (_, text, expected) => {
    const { links, warnings } = await read(text);
    expect([Object.keys(links), warnings]).toEqual([expected, [expect.stringContaining('none leads back')]]);
  });

  test.each([
    ['stops among its neighbours', exportOf(dead, a, b, c.slice(0, -1))],
    ['may list more after its prefixes', exportOf(dead, a.toSpliced(3, 0, a.at(-1)), b, c)],
    ['lacks a link to a live router', exportOf(a, b, lsp('c', 'a'))],
  ])('is a cut if the last LSP %s', async (_, text) => {
    expect(await refusal(text)).toMatch(/seems cut/);
  });

  test('is no cut, and no reason to doubt the overload bit, if Junos ends with a purged LSP', async () => {
    const { warnings } = await read(isis('junos').replace(/(d\.00-00 Sequence.*)900/, '$10'));
    expect(warnings).toEqual([expect.stringContaining('none leads back')]);
  });

  test('is a cut anywhere before the last overload bit of Junos', async () => {
    const tail = 'Header: LSP ID: d.00-00\n  Checksum: 0x1a2b, Sequence: 0x2, Attributes: 0x7 <L1 L2 Overload>';
    const start = isis('junos').replace(/.*Packet: LSP ID: d.*\n.*\n/, '');
    expect(await overloaded(start + tail)).toEqual([0, 0, 0, 1]);
    for (const length of [0, 25, tail.length - 10])
      expect(await refusal(start + tail.slice(0, length))).toMatch(/seems cut: the LSP of "d" stops before/);
    expect((await read(start, { partial: true })).warnings.join()).not.toContain('extensive');
  });
});
