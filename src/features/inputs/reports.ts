import { MAX_DAMAGE_LISTED } from '../../formats/input-log.js';
import { formatCount } from '../../output/cells.js';
import { orEmpty, type Table } from '../../output/table.js';
import { iso, type Query } from '../../query/query.js';

const COLLECTORS = '(SELECT id AS collector_id, name AS collector FROM collectors) USING (collector_id)';
const IN_ORDER = 'collector, first_time, kind, name';

export function inputs(query: Query): Table {
  const table = query.table(
    `SELECT collector, name AS file, kind, format, compression, bytes, ${iso('first_time')} AS start, ${iso('last_time')} AS end,
       records, rib_entries, backward_steps, damage, sha256
     FROM inputs JOIN ${COLLECTORS} WHERE ${query.where()} ORDER BY ${IN_ORDER}`,
  );
  return orEmpty(table, 'No inputs have been read.');
}

export function damage(query: Query): Table {
  const table = query.table(
    `SELECT collector, name AS file, offset, damage.kind, damage.bytes, detail
     FROM damage JOIN (SELECT id AS input_id, collector_id, name, first_time FROM inputs) USING (input_id) JOIN ${COLLECTORS}
     WHERE ${query.where()} ORDER BY collector, first_time, name, offset, damage.rowid`,
    [
      `Offsets count bytes after decompression. The first ${formatCount(MAX_DAMAGE_LISTED)} places of an input are listed; \`bgptrace report inputs\` counts all.`,
    ],
  );
  return orEmpty(table, 'All of every input could be read.');
}

export function skipped(query: Query): Table {
  const table = query.table(
    `SELECT collector, skipped.kind, sum(count) AS count FROM skipped JOIN inputs ON id = input_id JOIN ${COLLECTORS}
     WHERE ${query.where()} GROUP BY collector, skipped.kind ORDER BY collector, 3 DESC, 2`,
  );
  return orEmpty(table, 'Nothing was skipped.');
}

export function gaps(query: Query): Table {
  const table = query.table(
    `SELECT collector, ${iso('start')} AS start, ${iso('end')} AS end, gaps.end - gaps.start AS seconds
     FROM gaps JOIN ${COLLECTORS} WHERE ${query.where()} ORDER BY collector, gaps.start`,
    ['The tables miss what changed in a gap, so the first update of a route after one may have the wrong class.'],
  );
  return orEmpty(
    table,
    "There are no gaps of over five minutes between one input's last record and the next one's first.",
  );
}
