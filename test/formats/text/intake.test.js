import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detectText } from '../../../src/formats/text/formats.js';
import { read } from './read.js';

const line = (i) => `BGP4MP|${i}|A|2001:db8::a|64500|10.${i}.0.0/16|64500 7|IGP|192.0.2.1|0|0|no-export|NAG||`;
const object = (i) => ({
  type: 'ANNOUNCE',
  timestamp: i,
  peer_ip: '192.0.2.1',
  peer_asn: 64500,
  prefix: `10.${i}.0.0/16`,
  as_path: [64500, 7],
  communities: [{ Custom: [1, 2] }],
  note: 'a } and a \\" in a string',
});
const objects = [1, 2, 3].map(object);
const times = ({ elements }) => elements.map(({ time }) => time);

const TEXTS = {
  lines: `${line(1)}\n\n# a comment\n${line(2)}\n${line(3)}`,
  'JSON lines': objects.map((item) => `${JSON.stringify(item)}\n`).join(''),
  'an event stream': objects
    .map((item) => `: hello\nevent: element\nid: 7\ndata: ${JSON.stringify(item)}\n\n`)
    .join(''),
  'pretty JSON': objects.map((item) => JSON.stringify(item, null, 2)).join('\n'),
  'a JSON array': JSON.stringify(objects),
  'a pretty JSON array': JSON.stringify(objects, null, '\t'),
};
const ENCODERS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(text, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
];

test.each(Object.entries(TEXTS))('%s: the same in any encoding, line end and chunking', (_, text) => {
  const expected = read(text);
  expect(times(expected)).toEqual([1, 2, 3]);
  expect(expected.caveats).toHaveLength(1);
  const ends = fc.constantFrom('\n', '\r\n', '\r', '\r\r\n', ' \n');
  const check = (encode, mark, end, size) => {
    expect(read(encode(mark + text.replaceAll('\n', end)), { size })).toEqual(expected);
  };
  const marks = fc.constantFrom('', '\ufeff');
  fc.assert(fc.property(fc.constantFrom(...ENCODERS), marks, ends, fc.integer({ min: 1, max: 99 }), check));
});

test('letter case does not matter, nor do the marks of joined files', () => {
  for (const text of [TEXTS.lines.toLowerCase(), TEXTS.lines.toUpperCase(), TEXTS.lines.replaceAll('B', 'b')]) {
    expect(read(text)).toEqual(read(TEXTS.lines));
  }
  for (const encode of ENCODERS) {
    expect(times(read(encode(`\ufeff${line(1)}\n\ufeff${line(2)}\n`)))).toEqual([1, 2]);
  }
});

test.each([0, 1])('a bad line has its number and byte offset, and the run goes on (encoding %i)', (i) => {
  const before = `\ufeff${line(1)}\r\n# Zürich\r\n`;
  const result = read(ENCODERS[i](`${before}oops\r\n${line(2)}\r\n`), { size: 7 });
  expect(result.bad).toEqual([{ cause: expect.stringMatching(/"oops"/), line: 3, offset: ENCODERS[i](before).length }]);
  expect(times(result)).toEqual([1, 2]);
});

test('a JSON line cut at any place costs only itself', () => {
  const [first, second, third] = objects.map((item) => JSON.stringify(item));
  for (let length = 1; length < second.length; length++) {
    const result = read(`${first}\n${second.slice(0, length)}\n${third}\n`);
    expect(times(result)).toEqual([1, 3]);
    expect(result.bad).toMatchObject([{ line: 2, offset: first.length + 1 }]);
  }
});

test('an array that ends early is reported', () => {
  expect(read(TEXTS['a JSON array'].slice(0, -1)).bad).toMatchObject([{ cause: 'the JSON array is not closed' }]);
});

test('the last line of an input that broke off is dropped', () => {
  expect(times(read(`${line(1)}\nBGP4MP|2|W|192.0.2.1|64500|10.0.0.0/2`, { cut: true }))).toEqual([1]);
});

test.each([
  [line(1), '', line(2)],
  [JSON.stringify(objects[0]), '{"a":"', JSON.stringify(objects[1])],
])('a line past the limit is skipped (%#)', (first, opening, last) => {
  const result = read(`${first}\n${opening}${'x'.repeat(3 << 20)}\n${last}\n`);
  expect(result.bad).toMatchObject([{ cause: expect.stringMatching(/over 1 MiB/), line: 2 }]);
  expect(times(result)).toEqual([1, 2]);
});

test('detects text after a broken first line, and nothing else', () => {
  expect(detectText(Buffer.from(`0|NAG||\n${line(1)}`)).layout).toBe('lines');
  const mrt = Buffer.concat([Buffer.from('5f5e10000010000400000040', 'hex'), Buffer.from(`\n${line(1)}`)]);
  for (const other of [mrt, '<html>', 'BGP table version is 7', '{"roas": []}', '']) {
    expect(detectText(Buffer.from(other))).toBeUndefined();
  }
});
