import { CLASS_MEANINGS, CLASS_NAMES, type UpdateClass } from '../../../base/update-classes.js';
import { formatCount } from '../../../output/cells.js';
import type { Row } from '../../../output/columns.js';
import { type ColumnOf, gridOf } from '../../../output/page/grid.js';
import type { Figure, Key, Lane } from '../../../output/page/model.js';

/** Each class as a plural in a sentence, for a reader who does not know the classes' names. */
export const CLASS_WORDS: Record<UpdateClass, string> = {
  table_exchange: 'routes in table transfers',
  new: 'new prefixes',
  flap: 'withdrawn routes coming back unchanged',
  nada: 'withdrawn routes coming back changed',
  duplicate: 'exact repeats of the current route',
  spath: 'attribute changes on the same AS path',
  dpath: 'changes of AS path',
  unknown: 'announcements with no earlier route to compare',
  withdrawal: 'withdrawals',
  duplicate_withdrawal: 'withdrawals of routes that were not there',
};

/** The classes that occur in these rows. */
export const classesIn = (rows: Row[]): UpdateClass[] => CLASS_NAMES.filter((name) => rows.some((row) => row[name]));

export const mainClass = (row: Row): UpdateClass =>
  CLASS_NAMES.reduce((most, name) => (Number(row[name]) > Number(row[most]) ? name : most));

export const classLegend = (classes: UpdateClass[]): Key[] =>
  classes.map((name) => ({ colour: name, label: name, hint: CLASS_MEANINGS[name] }));

export const classColumns = (classes: UpdateClass[]): ColumnOf<Row>[] => [
  ['Updates', (row) => row.updates],
  ...classes.map((name): ColumnOf<Row> => [name, (row) => row[name]]),
];

/** Bars of updates by class for the first `bars` rows, and the numbers of all. */
export function classBars(
  rows: Row[],
  bars: number,
  [heading, label]: [string, (row: Row) => string],
  caption: { title: string; note?: string },
): Figure {
  const drawn = rows.slice(0, bars);
  const classes = classesIn(drawn);
  const lanes = drawn.map((row): Lane => {
    let end = 0;
    const pieces = classes.map((colour) => {
      const start = end;
      end += Number(row[colour]);
      return { colour, start, end };
    });
    return { label: label(row), value: formatCount(end), pieces };
  });
  return {
    type: 'figure',
    ...caption,
    chart: { type: 'lanes', lanes },
    legend: classLegend(classes),
    numbers: gridOf(rows, [[heading, label, 'name'], ...classColumns(classesIn(rows))]),
  };
}
