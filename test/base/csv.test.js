import { expect, test } from 'vitest';
import { findColumns, readCsv } from '../../src/base/csv.js';

function rowsOf(text, options) {
  const rows = [];
  readCsv(text, 'f.csv', ({ line, cells }) => rows.push([line, ...cells]), options);
  return rows;
}

test.each([
  ['quotes hold delimiters and quotes', 'a,"b,""c"""\n', [[1, 'a', 'b,"c"']]],
  ['an empty cell between tabs stays', 'a\t\tb', [[1, 'a', '', 'b']]],
  ['spaces around cells go', ' a ; "b" ;c ', [[1, 'a', 'b', 'c']]],
  ['comments and empty rows are passed over', '# a "note\r\n\r\n,,\r\na,b#c\r\n', [[4, 'a', 'b#c']]],
  ['Excel names its delimiter', 'sep=;\n1,5;2', [[2, '1,5', '2']]],
])('%s', (_, text, rows) => {
  expect(rowsOf(text)).toEqual(rows);
});

test('a caller may name the delimiters', () => {
  expect(rowsOf('1|a, b', { delimiters: ['|'] })).toEqual([[1, '1', 'a, b']]);
});

test('an open quote is refused with its line', () => {
  expect(() => rowsOf('a\nb,"c\nd\n')).toThrow('f.csv, line 2: a quote is not closed');
});

test('a heading needs every column', () => {
  expect(findColumns(['x', 'b', 'a'], { a: /^a$/, b: /^b$/ })).toEqual({ a: 2, b: 1 });
  expect(findColumns(['a'], { a: /^a$/, b: /^b$/ })).toBeUndefined();
});
