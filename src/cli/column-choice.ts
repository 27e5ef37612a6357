/** The columns that `--fields` and `--sort` name. */
import type { Columns } from '../output/columns.js';
import { findName, parseChoice } from '../output/names.js';
import type { SortKey } from '../output/sort.js';
import type { TableFlags } from './table-options.js';

/** A column goes by its name, or by the heading that a terminal gives it. */
function columnNamed(typed: string, columns: Columns): string {
  const names = Object.keys(columns);
  const labelled = names.find((name) => findName(typed, [columns[name].label ?? name]));
  return findName(typed, names) ?? labelled ?? parseChoice(typed, names, 'column');
}

export function chosenColumns({ fields }: TableFlags, columns: Columns): Columns {
  if (!fields || fields.join().toLowerCase() === 'all') return columns;
  return Object.fromEntries(fields.map((typed) => columnNamed(typed, columns)).map((name) => [name, columns[name]]));
}

export function sortKeys({ sort = [] }: TableFlags, columns: Columns): SortKey[] {
  return sort.map((text) => {
    const [name, ...direction] = text.split(':');
    return {
      name: columnNamed(name, columns),
      direction: direction.length > 0 ? parseChoice(direction.join(':'), ['asc', 'desc'], 'direction') : undefined,
    };
  });
}
