import { printable } from './cells.js';
import { type Column, type Columns, column, optional, type Row } from './columns.js';

export type AsNames = Pick<ReadonlyMap<number, string>, 'get'>;

/** `3333 RIPE-NCC`, or the number alone if it has no name. */
export function namedAs(asn: number, names: AsNames | undefined): string {
  const name = names?.get(asn);
  return name ? `${asn} ${printable(name)}` : String(asn);
}

export const holdsAses = ({ type }: Column): boolean => type === 'asn' || type === 'asns';

/** `peer_asn` gives `peer_as_name`, and `origin_asns` gives `origin_as_names`. */
function nameColumn(name: string): string {
  return /(^|_)asns?$/.test(name) ? name.replace(/asn(s?)$/, 'as_name$1') : `${name}_name`;
}

/** For machine formats: after all the others, a column of names for each column of AS numbers. */
export function withNameColumns(columns: Columns, names: AsNames): { columns: Columns; row(row: Row): Row } {
  const pairs = Object.keys(columns)
    .filter((name) => holdsAses(columns[name]) && !(nameColumn(name) in columns))
    .map((name) => [name, nameColumn(name)]);
  const added = pairs.map(([from, to]) => [to, optional(column.text(`the name of each AS in ${from}`))]);
  return {
    columns: { ...columns, ...Object.fromEntries(added) },
    row(row) {
      const named = { ...row };
      for (const [from, to] of pairs) {
        const each = String(row[from] ?? '')
          .split(' ')
          .map((asn) => (asn === '' ? undefined : names.get(Number(asn))));
        named[to] = each.some(Boolean) ? each.join('; ') : null;
      }
      return named;
    },
  };
}
