import { expect, test } from 'vitest';
import { withNameColumns } from '../../src/output/as-names.js';
import { formatShare } from '../../src/output/cells.js';
import { column } from '../../src/output/columns.js';
import { ROW_FORMATS } from '../../src/output/formats.js';
import { parseChoice } from '../../src/output/names.js';
import { prose } from '../../src/output/page/markup.js';
import { sortedRows } from '../../src/output/sort.js';

test('text from a trace stays text in every format', async () => {
  const text = '=cmd|"a",<b>\x1b[2J\u009b\u202e\n*x*';
  const render = async (name) => {
    const format = ROW_FORMATS.find((one) => one.name === name);
    const renderer = await format.open({ text: column.text(''), n: column.number('') }, {});
    return (renderer.rows([{ text, n: -1234.5 }]) + renderer.end()).split('\n');
  };
  expect(await render('csv')).toEqual(['text,n', `"'=cmd|""a"",<b>[2J *x*",-1234.5`, '']);
  expect((await render('markdown'))[2]).toBe('| =cmd\\|"a",\\<b\\>\\[2J \\*x\\* | -1,234.5 |');
  expect((await render('table'))[1]).toBe('=cmd|"a",<b>[2J *x*  -1,234.5');
  for (const format of ['json', 'ndjson']) {
    const json = (await render(format)).join('');
    expect([JSON.parse(json)].flat()).toEqual([{ text, n: -1234.5 }]);
    expect(json).toMatch(/^[ -~]+$/);
  }
});

test('a share never rounds to none or all of what it is not', () => {
  expect([0, 0.00001, 0.5, 0.99996, 1].map(formatShare)).toEqual(['0.0%', '<0.1%', '50.0%', '99.996%', '100.0%']);
});

test.each([
  ['count', undefined, [10, 9, 0, null]],
  ['count', 'asc', [0, 9, 10, null]],
  ['asn', undefined, [9, 10, 4_200_000_000]],
  ['prefix', undefined, ['9.0.0.0/8', '10.0.0.0/8', '10.0.0.0/16', '200.0.0.0/8', '::/0', '2001:db8::/32']],
  ['time', undefined, ['2021-01-01T00:00:00Z', '2021-01-01T00:00:00.500000Z', '2021-01-01T00:00:01Z']],
  ['asns', undefined, ['9 70', '10']],
  ['flag', undefined, [true, false]],
])('a %s column sorts in its own order (%s)', (type, direction, cells) => {
  const rows = cells.map((cell) => ({ cell })).reverse();
  const sorted = sortedRows(rows, { cell: column[type]('') }, [{ name: 'cell', direction }]);
  expect(sorted.map(({ cell }) => cell)).toEqual(cells);
});

test('a name is taken in any case, and a near miss is named', () => {
  const names = ['audit', 'audit-routes', 'peers'];
  expect(parseChoice(' Audit_Routes', names, 'report')).toBe('audit-routes');
  expect(() => parseChoice('pers', names, 'report')).toThrow('did you mean peers?');
  expect(() => parseChoice('routes', names, 'report')).toThrow('did you mean audit-routes?');
  expect(() => parseChoice('x', names, 'report')).toThrow('choose from audit, audit-routes, peers');
});

test('machine formats gain a column of names, after the others', () => {
  const columns = { peer_asn: column.asn(''), origin_asns: column.asns(''), n: column.count('') };
  const named = withNameColumns(columns, new Map([[1, 'ONE']]));
  expect(Object.keys(named.columns)).toEqual(['peer_asn', 'origin_asns', 'n', 'peer_as_name', 'origin_as_names']);
  expect(named.row({ peer_asn: 2, origin_asns: '2 1' })).toMatchObject({
    peer_as_name: null,
    origin_as_names: '; ONE',
  });
});

test('a page keeps a prefix on one line, and its text stays text', () => {
  expect(prose('<i>10.0.0.0/8, (2001:db8::/32) and ::/0, at 1/2').source).toBe(
    '&#60;i&#62;<bdi>10.0.0.0/8</bdi>, (<bdi>2001:db8::/32</bdi>) and <bdi>::/0</bdi>, at 1/2',
  );
});
