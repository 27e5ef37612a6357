import { expect, test } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { analyzed } from '../../support/run.js';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const attribute = (head, value) => `${head}${hex(value).length.toString(16).padStart(2, '0')}${value}`;
const path = (value) => attribute('4002', value);
const ORIGIN = '40010100';
const HOP = '400304 c0000201';
const PATH = path('0202 00000001 00000002');
const BASE = ORIGIN + PATH + HOP;
const NARROW = `${ORIGIN}${HOP}${path('0202 0001 5ba0')}`;
const WIDE = `${ORIGIN}${HOP}${path('0202 00000001 00010000')}`;
const AS4_PATH = attribute('c011', '0201 00010000');
const mpReach = (hop) => attribute('800e', `0001 01 ${attribute('', hop)} 00 080a`);

/** Each route is its attributes in hex, or those and the session's AS width. With MP_REACH it has no plain NLRI. */
async function classOfSecond(...routes) {
  const trace = new Trace();
  for (const [attributes, asWidth] of routes.map((route) => [route].flat())) {
    const block = hex(attributes);
    const body = Buffer.concat([
      Buffer.of(0, 0, 0, block.length),
      block,
      hex(attributes.includes('800e') ? '' : '080a'),
    ]);
    trace.message(1e9, { ip: '192.0.2.1', asn: 1, asWidth }, 2, body);
  }
  const { classes, damage } = await analyzed(trace);
  expect([damage, classes.unknown]).toEqual([0, 1]);
  return Object.keys(classes).find((name) => name !== 'unknown');
}

test.each([
  ['order and flags', BASE, `${HOP}${PATH}5001000100`],
  ['a repeated attribute', `${BASE}800404 00000001`, `${BASE}800404 00000001 800404 00000002`],
  [
    'the order and repeats of communities',
    BASE + attribute('c008', '00010001 ffff0001'),
    BASE + attribute('c008', 'ffff0001 00010001 ffff0001'),
  ],
  [
    'the order of extended communities',
    BASE + attribute('c010', '0002000100000001 0002000100000002'),
    BASE + attribute('c010', '0002000100000002 0002000100000001 0002000100000002'),
  ],
  [
    'the order of large communities',
    BASE + attribute('c020', '000000010000000100000002 000000010000000100000001'),
    BASE + attribute('c020', '000000010000000100000001 000000010000000100000002'),
  ],
  ['empty communities', BASE, `${BASE}c00800 c01000 c02000`],
  ['the split into segments', BASE, ORIGIN + HOP + path('0201 00000001 0201 00000002')],
  [
    'the order of an AS_SET',
    ORIGIN + HOP + path('0102 00000001 00000002'),
    ORIGIN + HOP + path('0103 00000002 00000001 00000002'),
  ],
  ['AS width', BASE, [ORIGIN + HOP + path('0202 0001 0002'), 2]],
  ['AS4_PATH', WIDE, [NARROW + AS4_PATH, 2]],
  ['AS4_PATH on a four-byte session', BASE, BASE + AS4_PATH],
  ['an AS4_PATH longer than the path', [NARROW, 2], [NARROW + attribute('c011', '0203 00000007 00000008 00000009'), 2]],
  [
    'AS4_AGGREGATOR',
    `${WIDE}c00708 00010000 01020304`,
    [`${NARROW}${AS4_PATH}c00706 5ba0 01020304 c01208 00010000 01020304`, 2],
  ],
  [
    'AS4_PATH after a two-byte aggregator',
    [`${NARROW}c00706 0005 01020304`, 2],
    [`${NARROW}${AS4_PATH}c00706 0005 01020304 c01208 00010000 01020304`, 2],
  ],
  ['NEXT_HOP beside MP_REACH', BASE, `${ORIGIN}${PATH}400304 01010101${mpReach('c0000201')}`],
])('%s makes no other route', async (_, first, second) => expect(await classOfSecond(first, second)).toBe('duplicate'));

test.each([
  ['MED 0 and no MED', BASE, `${BASE}800404 00000000`, 'spath'],
  ['an unknown attribute', `${BASE}c06301 01`, `${BASE}c06301 02`, 'spath'],
  ['an unknown attribute that grows by a zero', `${BASE}c06301 01`, `${BASE}c06302 0100`, 'spath'],
  [
    'a link-local next hop',
    ORIGIN + PATH + mpReach('20'.repeat(16)),
    ORIGIN + PATH + mpReach('20'.repeat(16) + 'fe'.repeat(16)),
    'spath',
  ],
  ['prepending', BASE, ORIGIN + HOP + path('0203 00000001 00000002 00000002'), 'dpath'],
  ['a set in place of a sequence', BASE, ORIGIN + HOP + path('0102 00000001 00000002'), 'dpath'],
])('%s makes another route', async (_, first, second, updateClass) =>
  expect(await classOfSecond(first, second)).toBe(updateClass),
);
