import { formatCount } from '../cells.js';
import type { Cell } from '../columns.js';
import { clipped } from '../words.js';
import type { Grid, GridColumn } from './model.js';

/** A column's label, its cell for an item, and its kind if that is not `number`. */
export type ColumnOf<Item> = [label: string, cell: (item: Item) => Cell, kind?: GridColumn['kind']];

const ISO_TIME = /^(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)Z$/;

function cellText(cell: Cell): string {
  if (typeof cell === 'number') return formatCount(cell);
  if (typeof cell === 'boolean') return cell ? 'yes' : 'no';
  return cell ? clipped(cell.replace(ISO_TIME, '$1 $2'), 300) : '-';
}

export function gridOf<Item>(items: Item[], columns: ColumnOf<Item>[]): Grid {
  return {
    columns: columns.map(([label, , kind = 'number']) => ({ label, kind })),
    rows: items.map((item) => columns.map(([, cell]) => cellText(cell(item)))),
  };
}
