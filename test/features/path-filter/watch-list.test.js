import { expect, test } from 'vitest';
import { parseTime } from '../../../src/base/time.js';
import { selectTargets } from '../../../src/features/path-filter/replay/choose-targets.js';
import {
  parseTarget,
  readWatchFile,
  watchedAsns,
  watchedOf,
  watchedTargets,
} from '../../../src/features/path-filter/watch-list.js';
import { parsePrefix } from '../../../src/formats/bgp/address.js';
import { textFile } from './history.js';

function select(day, wanted, watched = []) {
  const originatedBy = () => ['0.0.0.0/0', '10.0.0.0/16', '10.0.1.0/24', '10.1.0.0/24'].map(parsePrefix);
  const source = { watched, start: parseTime(day), end: parseTime(day), originatedBy };
  return selectTargets(wanted, source).map((target) => target.text);
}

test('today there are 52 targets', () => {
  expect(select('2025-01-01', [])).toHaveLength(52);
  expect(select('2025-01-01', ['root'])).toHaveLength(26);
  expect(select('2001-06-01', ['ROOT'])).toHaveLength(13);
});

test.each([
  ['2004-01-28T23:59:59Z', ['128.9.0.107']],
  ['2004-01-29', ['128.9.0.107', '192.228.79.201']],
  ['2004-02-01', ['192.228.79.201']],
  ['2020-01-01', ['199.9.14.201', '2001:500:200::b']],
  ['2024-01-01', ['170.247.170.2', '2801:1b8:10::b']],
])('b.root-servers.net on %s', (day, addresses) => {
  expect(select(day, ['b.root-servers.net'])).toEqual(addresses);
});

test('a target is an address, a prefix, or the outermost prefixes of an AS', () => {
  const wanted = ['192.0.2.7', '192.0.2.128/25', '192.0.2.7/32', '2001:7FD:0::1'];
  expect(select('2020-01-01', wanted, ['192.0.2.0/24'])).toEqual(['192.0.2.7', '192.0.2.128/25', '2001:7fd::1']);
  for (const as of ['as7', 'Ours'])
    expect(select('2020-01-01', [as], ['AS7 ours'])).toEqual(['10.0.0.0/16', '10.1.0.0/24']);
  expect(select('2025-01-01', [], ['AS7'])).toHaveLength(52 + 2);
  expect(() => select('2020-01-01', ['roots'])).toThrow('is not a target');
});

test('a watch file may have a heading, comments, names and any usual separator', () => {
  const file = textFile('Address;Name\r\n# ours\r\n192.0.2.1;"Web; main"\r\n;\r\n2001:DB8::/32 lab net # new\r\n');
  expect(readWatchFile(file)).toMatchObject([
    { text: '192.0.2.1', name: 'Web; main' },
    { text: '2001:db8::/32', name: 'lab net' },
  ]);
});

test.each([
  ['192.0.2.1\nexample.net\n', 'line 2: "example.net" is not a prefix'],
  ['192.0.2.1, 192.0.2.2\n', 'line 1: write one address'],
  ['192.0.2.0 /24\n', 'line 1: write one address'],
  ['# nothing\n', 'lists nothing'],
])('a watch file of %j is refused', (text, message) => {
  expect(() => readWatchFile(textFile(text))).toThrow(message);
});

test('the name may come before the address', () => {
  expect(readWatchFile(textFile('name,prefix\nweb,192.0.2.0/24\n'))).toMatchObject([
    { text: '192.0.2.0/24', name: 'web' },
  ]);
});

test('an AS is watched by itself, and beside an address it is only a name', () => {
  const watched = watchedOf([parseTarget('as1.0'), ...readWatchFile(textFile('asn,name\nAS7,ours\nAS8 192.0.2.1\n'))]);
  expect(watched).toEqual(['192.0.2.1 AS8', 'AS7 ours', 'AS65536']);
  expect(watchedAsns(watched)).toEqual([7, 65_536]);
  expect(watchedTargets(watched)).toMatchObject([{ text: '192.0.2.1', name: 'AS8' }]);
});
