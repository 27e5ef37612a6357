/** A column is declared once. Its row type, its look in each format, its order under `--sort` and its help follow. */

export type Cell = string | number | boolean | null;
export type Row = Record<string, Cell>;

/** What a cell of each type holds. */
interface Cells {
  text: string;
  /** Items with a space between them. */
  list: string;
  prefix: string;
  address: string;
  /** ISO 8601 in UTC. */
  time: string;
  asn: number;
  /** AS numbers with a space between them. */
  asns: string;
  path: string;
  /** A whole number that names something, and so has no thousands separators. */
  id: number;
  count: number;
  /** A whole number of bytes. */
  bytes: number;
  /** May have a fraction, as may `seconds`. */
  number: number;
  seconds: number;
  /** A fraction, which people read as a percentage. */
  share: number;
  flag: boolean;
}

export type ColumnType = keyof Cells;

/**
 * How much a column matters on a narrow terminal. A `key` says what the row is about, and is never left out. Then come
 * the `answer` to the question, any `detail`, and last an `aside`. Within a rank, earlier columns are kept longer.
 */
export type Rank = 'key' | 'answer' | 'detail' | 'aside';

export interface Traits {
  /** `detail` by default. */
  rank?: Rank;
  /** A shorter heading for a terminal. */
  label?: string;
  /** A terminal shows the cell as a share of this other column. */
  shareOf?: string;
  /** Of the columns marked so, a narrow terminal keeps those with the largest totals. */
  byTotal?: boolean;
}

export interface Column<Value extends Cell = Cell> extends Traits {
  type: ColumnType;
  /** Its meaning, as `--columns` prints it. */
  about: string;
  nullable?: boolean;
  /** Never set: it only carries the type of the cells. */
  cells?: Value[];
}

/** By name, in the order of machine formats. */
export type Columns = Record<string, Column>;

export type RowOf<Declared extends Columns> = {
  [Name in keyof Declared]: NonNullable<Declared[Name]['cells']>[number];
};

const ofType =
  <Type extends ColumnType>(type: Type) =>
  (about: string, traits?: Traits): Column<Cells[Type]> => ({ type, about, ...traits });

export const column = {
  text: ofType('text'),
  list: ofType('list'),
  prefix: ofType('prefix'),
  address: ofType('address'),
  time: ofType('time'),
  asn: ofType('asn'),
  asns: ofType('asns'),
  path: ofType('path'),
  id: ofType('id'),
  count: ofType('count'),
  bytes: ofType('bytes'),
  number: ofType('number'),
  seconds: ofType('seconds'),
  share: ofType('share'),
  flag: ofType('flag'),
  /** Text that is one of a few words. */
  choice: <const Word extends string>(words: readonly Word[], about: string, traits?: Traits): Column<Word> => ({
    type: 'text',
    about: `${about} (${words.join(', ')})`,
    ...traits,
  }),
};

/** The same column, whose cells may be null. */
export const optional = <Value extends Cell>(declared: Column<Value>): Column<Value | null> => ({
  ...declared,
  nullable: true,
});

/** A column for each name. */
export function columnsFor<Name extends string, Value extends Cell>(
  names: readonly Name[],
  declare: (name: Name) => Column<Value>,
): Record<Name, Column<Value>> {
  return Object.fromEntries(names.map((name) => [name, declare(name)])) as Record<Name, Column<Value>>;
}

const NUMERIC: ColumnType[] = ['asn', 'id', 'count', 'bytes', 'number', 'seconds', 'share'];

export const isNumeric = ({ type }: Column): boolean => NUMERIC.includes(type);
