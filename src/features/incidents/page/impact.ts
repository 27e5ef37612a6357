/** What a page says of all of an incident's prefixes, before it shows the routes of one. */
import { formatCount } from '../../../output/cells.js';
import type { Block, Figure, Grid } from '../../../output/page/model.js';
import type { Steps } from '../../history/views/visibility.js';

/** A list shows this many rows, and folds the others, up to a number that keeps the page small. */
const OPEN_ROWS = 10;
const MOST_ROWS = 5000;

export interface Impact {
  /** The prefixes that were affected, over time. */
  figure: Figure;
  events: [time: number, sentence: string][];
  /** Who was hit. They are only made for the incident's own page. */
  blocks(): Block[];
  /** The prefix to follow, why it was chosen, its usual origin, and where the slider stands at first. */
  sample: { prefix: string; why: string; owner: number | undefined; moment?: number };
}

export const countAt = ({ rises, falls }: Steps, time: number): number =>
  rises.filter((rise) => rise <= time).length - falls.filter((fall) => fall <= time).length;

/** A table of any length. */
export function longTable(title: string, note: string, grid: Grid): Block[] {
  const part = (from: number, to: number): Grid => ({ ...grid, rows: grid.rows.slice(from, to) });
  const { length } = grid.rows;
  if (length <= 2 * OPEN_ROWS) return [{ type: 'table', title, note, grid }];
  const rest =
    length > MOST_ROWS
      ? `The next ${formatCount(MOST_ROWS - OPEN_ROWS)}`
      : `The other ${formatCount(length - OPEN_ROWS)}`;
  return [
    { type: 'table', title, note: `${note} These are the first ${OPEN_ROWS}.`, grid: part(0, OPEN_ROWS) },
    {
      type: 'fold',
      title: `${rest} of ${formatCount(length)}`,
      blocks: [{ type: 'table', title: '', grid: part(OPEN_ROWS, MOST_ROWS) }],
    },
  ];
}
