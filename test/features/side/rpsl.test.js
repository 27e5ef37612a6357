import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { IrrRoutes } from '../../../src/features/side/irr.js';
import { RpslReader } from '../../../src/features/side/rpsl.js';
import { parsePrefix } from '../../../src/formats/bgp/address.js';
import { dataPath, describeWithData } from '../../support/data.js';

function read(text, size = Number.POSITIVE_INFINITY) {
  const bytes = Buffer.from(text, 'latin1');
  const reader = new RpslReader('f');
  for (let at = 0; at < bytes.length; at += size) reader.push(bytes.subarray(at, at + size));
  return reader.end();
}

const stateIn = ({ routes }, prefix, origin) => routes.state(parsePrefix(prefix), origin);
const object = (prefix, origin) =>
  `route${prefix.includes(':') ? 6 : ''}: ${prefix}\norigin: AS${origin}\nsource: T\n\n`;

const ODD = `% A comment of the server
aut-num: AS9
remarks: the next lines continue this one
 route: 9.0.0.0/8
+origin: AS9
source:  OTHER

ROUTE:\t10.0.0.0/8 # not 11.0.0.0/8
descr:   M\xfcnchen\xa0\x85
+
         origin: AS666
# A comment does not end the object.
Origin:
+
   as1.10   # asdot
source: test
last-modified: 2020-02-03T04:05:06Z
 \t
route6: 2001:DB8:0::/32
origin: AS2
last-modified: 2999-01-01T00:00:00Z
source: TEST
`;

test.each(['\n', '\r\n', '\r', '\r\r\n'])(
  'continuations, comments and Latin-1, with %j, in pieces of any size',
  (end) => {
    for (const size of [1, 2, 7, 1000]) {
      const dump = read(ODD.replaceAll('\n', end), size);
      expect(dump).toMatchObject({ registry: 'TEST', skipped: 0, lastModified: Date.UTC(2020, 1, 3, 4, 5, 6) / 1000 });
      expect(dump.routes.count).toBe(2);
      expect([stateIn(dump, '10.0.0.0/8', 65546), stateIn(dump, '2001:db8::/32', 2)]).toEqual(['match', 'match']);
    }
  },
);

test.each([
  ['route: 10.1.2.3/8\norigin: AS1', 'has bits set'],
  ['route: 10.0.0.0\norigin: AS1', 'has no length'],
  ['route: 2001:db8::/32\norigin: AS1', 'other address family'],
  ['route: 10.0.0.0/33\norigin: AS1', 'not a prefix'],
  ['route: 10.0.0.0/8\norigin: AS1\norigin: AS2', 'not an AS number'],
  ['route: 10.0.0.0/8\n\norigin: AS1', 'has no origin'],
])('a malformed object is left out: %j', (text, fault) => {
  const dump = read(`${text}\n\n${object('11.0.0.0/8', 1)}`);
  expect([dump.skipped, dump.routes.count]).toEqual([1, 1]);
  expect(dump.firstFault).toMatch(new RegExp(`^line 1: .*${fault}`));
});

test('a dump that is cut or absurd is refused', () => {
  const good = object('11.0.0.0/8', 1);
  expect(() => read(`${good}route: 10.0.0.0/8\norigin: AS12`)).toThrow(/cut short in the object at line 5/);
  expect(() => read(`${good}route: 10.0.0.0/8\n`)).toThrow(/cut short/);
  expect(() => read(`${good}${'\0'.repeat(512)}${good}`)).toThrow(/is damaged/);
  expect(() => read(`${good}${'route: x\n\n'.repeat(2)}`)).toThrow(/line 5.*most of its route objects/);
  expect(() => read('aut-num: AS1\n')).toThrow(/holds no route/);
  expect(() => read(`remarks: ${'x'.repeat(5 << 20)}`, 1 << 20)).toThrow(/line 1, has over/);
  expect(read('route: 10.0.0.0/8\norigin: AS12').routes.count).toBe(1);
});

test('the state of a route is what a plain search of the objects gives', () => {
  const prefix = fc.constantFrom(
    '0.0.0.0/0',
    '10.0.0.0/8',
    '10.0.0.0/9',
    '200.0.0.0/8',
    '::/0',
    'a00::/8',
    'ff::1/128',
  );
  const origin = fc.constantFrom(0, 1, 2, 4_294_967_295);
  const objects = fc.array(fc.tuple(prefix, origin), { minLength: 1 });
  const agrees = (pairs, asked, by) => {
    const { routes } = read(pairs.map((pair) => object(...pair)).join(''));
    const origins = pairs.filter(([one]) => one === asked).map(([, asn]) => asn);
    const wanted = origins.includes(by) ? 'match' : origins.length > 0 ? 'conflict' : 'none';
    expect(stateIn({ routes: IrrRoutes.fromBytes(routes.toBytes(), 'f') }, asked, by)).toBe(wanted);
  };
  fc.assert(fc.property(objects, prefix, fc.option(origin), agrees), { seed: 1, numRuns: 500 });
});

describeWithData("a sample of RIPE's database", () => {
  test('has each of its objects', () => {
    const text = readFileSync(dataPath('side/ripe-db-routes.txt'), 'latin1');
    const pairs = [...text.matchAll(/^route6?: +(\S+)$.*?^origin: +AS(\d+)/gms)];
    const dump = read(text);
    expect([pairs.length, dump.routes.count, dump.registry]).toEqual([124, 124, 'RIPE']);
    for (const [, prefix, origin] of pairs) expect(stateIn(dump, prefix, Number(origin))).toBe('match');
  });
});
