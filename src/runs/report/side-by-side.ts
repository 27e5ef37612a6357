import { groupBy, sum } from '../../base/grouping.js';
import { type AsNames, namedAs } from '../../output/as-names.js';
import { counted, formatCount, printable } from '../../output/cells.js';
import { type Columns, column, type Row } from '../../output/columns.js';
import type { Table } from '../../output/table.js';
import { GAP } from '../../output/terminal/layout.js';
import { shortened } from '../../output/text-width.js';

const TIME_WIDTH = '2024-03-05 00:00:00'.length;
/** As wide as an IPv4 address. */
const WIDEST_HEADING = 15;

/** The lines of a series' heading. */
function headingOf({ collector, peer_ip, peer_asn }: Row, asNames: AsNames | undefined): string[] {
  if (peer_ip === undefined) return [shortened(printable(String(collector)), WIDEST_HEADING)];
  const as = `AS${namedAs(Number(peer_asn), asNames)}`;
  return [shortened(as, WIDEST_HEADING, 1), shortened(String(peer_ip), WIDEST_HEADING)];
}

/** A timeline by peer or by collector for a terminal: a column of updates for each of the busiest that fit. */
export function sideBySide({ rows, notes = [] }: Table, width: number, asNames?: AsNames): Table {
  const updates = (row: Row): number => Number(row.updates);
  const series = [...groupBy(rows, (row) => `${row.collector} ${row.peer_ip} ${row.peer_asn}`).values()]
    .map((ofOne) => ({ rows: ofOne, total: sum(ofOne, updates) }))
    .sort((a, b) => b.total - a.total);
  const columns: Columns = { time: column.time('the start of the bin', { rank: 'key' }) };
  const byTime = new Map<unknown, Row>(rows.map(({ time }) => [time, { time }]));
  let room = width - TIME_WIDTH;
  for (const [i, one] of series.entries()) {
    const heading = headingOf(one.rows[0], asNames);
    room -= GAP.length + Math.max(formatCount(one.total).length, ...heading.map(({ length }) => length));
    if (room < 0 && i > 0) break;
    columns[`series_${i}`] = column.count('updates', { rank: 'key', label: heading.join('\n') });
    for (const row of one.rows) Object.assign(byTime.get(row.time) ?? {}, { [`series_${i}`]: row.updates });
  }
  const shown = Object.keys(columns).length - 1;
  const noun = rows[0]?.peer_ip === undefined ? 'collector' : 'peer';
  const which = shown < series.length ? `the ${shown} busiest of ${counted(series.length, noun)}` : `each ${noun}`;
  const about = `These are the updates of ${which}. With --format csv there is a row for each ${noun} and time, with the classes.`;
  return { columns, rows: [...byTime.values()], notes: rows.length > 0 ? [about, ...notes] : notes };
}
