import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { RouteScanner } from '../../../src/formats/text/lines/route-scanner.js';
import { heard } from '../../engine/clock/heard.js';

const often = (usual, ...odd) =>
  fc.oneof({ arbitrary: usual, weight: 12 }, { arbitrary: fc.constantFrom(...odd), weight: 1 });
const words = (word) => fc.array(word, { maxLength: 4 }).map((list) => list.join(' '));
const number = often(fc.oneof(fc.nat(3), fc.nat(), fc.constant(0xffffffff)), '007', '4294967296', '', '1.10');
const half = fc.nat(0xffff);
const address = often(
  fc.oneof(fc.ipV4(), fc.ipV6()),
  '',
  '255.255.255.255',
  '1.2.3',
  '1::2::3',
  ':1::',
  '1:2:3:4::5:6:7:8',
);
const community = fc.oneof(fc.tuple(half, half), fc.tuple(number, number, number)).map((parts) => parts.join(':'));

const FIELDS = fc.record({
  fraction: often(fc.constantFrom('', '.5', '.000001', '.999999'), '.1234567', '.'),
  peer: often(fc.constantFrom('192.0.2.1', '2001:DB8::1'), 'nobody'),
  asn: often(fc.constantFrom(1, 4200000000), '1.0', 'AS7'),
  prefix: fc.tuple(address, often(fc.nat(32), 33, 128, 129, '08')).map((parts) => parts.join('/')),
  path: words(often(number, '{1,2}', '(3 4)')),
  origin: often(fc.constantFrom('IGP', 'EGP', 'INCOMPLETE'), 'igp', ''),
  hop: address,
  pref: number,
  med: number,
  communities: words(often(community, 'no-export', '65536:1', '0:2:7:0000000A')),
  aggregator: fc.constantFrom(['', ''], ['7', '192.0.2.7']),
  atomic: fc.boolean(),
  end: often(fc.constant(''), '|', '|x y', ' '),
});

const bgpdump = (tag, kind, id, large) => (f) =>
  `${tag}|1600000000${f.fraction}|${kind}|${f.peer}|${f.asn}|${f.prefix}${id ? `|${f.med}` : ''}` +
  (kind === 'W'
    ? ''
    : `|${f.path}|${f.origin}|${f.hop}|${f.pref}|${f.med}|${f.communities}|${large}` +
      `${f.atomic ? 'AG' : 'NAG'}|${f.aggregator.join(' ').trim()}|`);
const bgpreader = (kind, router) => (f) =>
  `${kind}|1600000000${f.fraction}|ris|rrc00|${router}|${f.asn}|${f.peer}|${f.prefix}|${f.hop}|${f.path}|7|${f.communities}||`;
const bgpkit = (kind, origins, last) => (f) =>
  `${kind}|1600000000${f.fraction}|${f.peer}|${f.asn}|${f.prefix}|${f.path}|${origins}${f.origin}|${f.hop}|${f.pref}|` +
  `${f.med}|${f.communities}|${f.atomic}|${f.aggregator.join('|')}${last}`;

test.each([
  ['bgpdump', bgpdump('BGP4MP', 'A', false, '')],
  ['bgpdump -l', bgpdump('BGP4MP_ET_LOCAL', 'A', false, '1:2:3|')],
  ['bgpdump with path ids', bgpdump('TABLE_DUMP2_AP', 'B', true, '')],
  ['a bgpdump withdrawal', bgpdump('BGP4MP_AP', 'W', true, '')],
  ['bgpreader', bgpreader('U|A', '|')],
  ['a bgpreader entry', bgpreader('R|R', 'edge|192.0.2.9')],
  ['a bgpreader withdrawal', bgpreader('U|W', '|')],
  ['bgpkit', bgpkit('A', '', '')],
  ['monocle', bgpkit('A', '', '|rrc00')],
  ['--psv', bgpkit('A', '7 8|', '|9')],
  ['a bgpkit withdrawal', bgpkit('W', '', '|rrc00')],
])('%s: scanning bytes gives what the general parser gives', async (_, lineOf) => {
  const scans = vi.spyOn(RouteScanner.prototype, 'route');
  const lines = fc.sample(FIELDS, { seed: 1, numRuns: 600 }).flatMap((fields) => {
    const line = lineOf(fields) + fields.end;
    return [line, line.replace(fields.prefix, '10.0.0.0/8')];
  });
  const result = async (indent) => {
    const { calls, log } = await heard(Buffer.from(lines.map((line) => `${indent}${line}\n`).join('')), { size: 999 });
    return [calls.filter(({ route }) => route), log.damage.map(({ detail }) => detail.split(':')[0])];
  };
  const scanned = await result('');
  expect(scans.mock.results.filter(({ value }) => value).length).toBeGreaterThan(200);
  scans.mockClear();
  // No tool puts a byte-order mark on each line, so these go to the general parser.
  expect(scanned).toEqual(await result('\ufeff'));
  expect(scans.mock.calls.length).toBeLessThanOrEqual(1);
  scans.mockRestore();
});

test('the canonical words of a line are those that checkpoints hold', async () => {
  const line = 'BGP4MP|1|A|::1|1|10.0.0.0/8|1 4294967295|EGP|2001:db8::1|100|5|3:4 1:2|7:8:9|AG|6 0.0.0.7|\n';
  const [{ words }] = (await heard(Buffer.from(line))).of('route');
  expect(words).toEqual([
    21, -1, 131075, 268443138, 5, 131074, 1, -1, 536939960, 0, 0, 1, 100, 6, 7, 65538, 196612, 2097164, 7, 8, 9,
  ]);
});

test('the rest of a line that the sink does not take is not read', async () => {
  const line = Buffer.from('BGP4MP|1|A|192.0.2.1|1|nonsense\n');
  expect((await heard(line, { takes: () => false })).damage).toEqual([]);
  expect((await heard(line)).log.ofPeers.damageCount).toBe(1);
});
