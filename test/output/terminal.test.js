import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { column } from '../../src/output/columns.js';
import { commandLines } from '../../src/output/terminal/lines.js';
import { TerminalTable } from '../../src/output/terminal/table.js';
import { widthOf } from '../../src/output/text-width.js';

function drawn(columns, rows, screen) {
  const table = new TerminalTable(columns, { ...screen, isWhole: true });
  const lines = rows.length > 0 ? table.rows(rows).trimEnd().split('\n') : [];
  return { lines: lines.map(stripVTControlCharacters), notes: table.notes().join(' ') };
}

const spaced = (items) => fc.array(items, { minLength: 1, maxLength: 60 }).map((all) => all.join(' '));
const asn = fc.integer({ min: 1, max: 2 ** 32 - 1 });
const CELLS = {
  text: fc.oneof(
    fc.string({ unit: 'grapheme', maxLength: 200, size: 'max' }),
    spaced(fc.constantFrom('保守', 'work', '\x1b[2J')),
  ),
  list: spaced(fc.ipV6()),
  prefix: fc.ipV6().map((address) => `${address}/128`),
  address: fc.oneof(fc.ipV4(), fc.ipV6()),
  time: fc.integer({ min: 0, max: 1e6 }).map((time) => new Date(time * 1000).toISOString()),
  asn,
  asns: spaced(asn),
  path: spaced(asn),
  count: fc.nat(),
  bytes: fc.nat(),
  seconds: fc.nat(),
  share: fc.double({ min: 0, max: 1, noNaN: true }),
  flag: fc.boolean(),
};
const declaration = fc.record({
  type: fc.constantFrom(...Object.keys(CELLS)),
  rank: fc.constantFrom('key', 'answer', 'detail', 'aside'),
  byTotal: fc.boolean(),
});
const anyTable = fc
  .dictionary(fc.stringMatching(/^[a-z][a-z_]{0,30}$/), declaration, { minKeys: 1, maxKeys: 20 })
  .chain((columns) => {
    const row = fc.record(
      Object.fromEntries(Object.entries(columns).map(([name, { type }]) => [name, fc.option(CELLS[type])])),
    );
    return fc.tuple(fc.constant(columns), fc.array(row, { minLength: 1, maxLength: 5 }));
  });

test('no line of any table is wider than the terminal, whole or as a stream', () => {
  const asNames = { get: (number) => (number % 2 ? 'A VERY LONG NAME OF AN AUTONOMOUS SYSTEM, 日本' : undefined) };
  const screen = fc.record({
    width: fc.integer({ min: 40, max: 200 }),
    isChosen: fc.boolean(),
    asNames: fc.constantFrom(undefined, asNames),
  });
  const property = fc.property(anyTable, screen, ([columns, rows], look) => {
    const stream = new TerminalTable(columns, look);
    const streamed = stripVTControlCharacters(rows.map((row) => stream.rows([row])).join('')).split('\n');
    expect([...drawn(columns, rows, look).lines, ...streamed].filter((line) => widthOf(line) > look.width)).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('answers come first and stay, and a note names what was left out', () => {
  const columns = {
    filler: column.prefix(''),
    site: column.text('', { rank: 'key' }),
    name: column.text('', { rank: 'key' }),
    up_seconds: column.seconds('', { rank: 'answer', label: 'up', shareOf: 'seconds' }),
    seconds: column.seconds('', { rank: 'aside' }),
  };
  const rows = [
    { filler: '2001:db8:1111:2222::/64', site: 'somewhere', name: 'a', up_seconds: 50, seconds: 200 },
    { filler: '2001:db8:1111:3333::/64', site: 'somewhere', name: 'b', up_seconds: 0, seconds: 3700 },
  ];
  expect(drawn(columns, rows, { width: 24 })).toEqual({
    lines: ['name     up  seconds', 'a     25.0%    3m20s', 'b      0.0%     1h1m'],
    notes: expect.stringMatching(/^In every row, site is somewhere\. Left out to fit: filler\./),
  });
});

test('a long list is cut to "and N more", and a path keeps its origin', () => {
  const columns = { peers: column.list('', { rank: 'key' }), path: column.path('', { rank: 'key' }) };
  const peers = Array.from({ length: 41 }, (_, i) => `10.0.0.${i}`).join(' ');
  const rows = [
    { peers, path: '1 2000 3000 4000 5000 6000 7000 8000 9000 10000 11000 12000' },
    { peers: '10.0.0.1', path: '1' },
  ];
  expect(drawn(columns, rows, { width: 80 }).lines[1]).toMatch(
    /^10.0.0.0 10.0.0.1 10.0.0.2 and 38 more +1 … .* 12000$/,
  );
});

test('columns that were asked for are never left out', () => {
  const columns = { a: column.prefix(''), b: column.prefix('') };
  const row = { a: '2001:db8:1111:2222::/64', b: '2001:db8:1111:3333::/64' };
  const block = [`a  ${row.a}`, `b  ${row.b}`];
  expect(drawn(columns, [row, row], { width: 40, isChosen: true }).lines).toEqual([...block, '', ...block]);
});

test('a suggested command that is too long can still be pasted', () => {
  const command = `bgptrace report gaps --db /${'folder/'.repeat(20)}a.db`;
  const [, ...lines] = commandLines([[command, 'the gaps']], 80);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
  expect(lines.join('\n').replaceAll('\\\n', '').trim().split(/ +/)).toEqual(command.split(' '));
});
