import { MAX_DAMAGE_LISTED } from '../../formats/findings.js';
import { formatCount } from '../../output/cells.js';
import { column, optional } from '../../output/columns.js';
import { COLLECTOR } from '../../output/common-columns.js';
import { iso } from '../../query/query.js';
import { declareReport } from '../../query/report.js';

const COLLECTORS = '(SELECT id AS collector_id, name AS collector FROM collectors) USING (collector_id)';
const ANSWER = { rank: 'answer' } as const;
const ASIDE = { rank: 'aside' } as const;
const FILE = { collector: COLLECTOR, file: column.text("the input's path or URL", { rank: 'key' }) };

const INPUT_COLUMNS = {
  ...FILE,
  kind: column.text('rib, updates or empty; missing if the server did not have it', ANSWER),
  format: optional(column.text('the format of its records', ASIDE)),
  compression: optional(column.text('how it was compressed', ASIDE)),
  bytes: optional(column.bytes('its size as stored')),
  start: optional(column.time('the time of its first record', ANSWER)),
  end: optional(column.time('the time of its last record')),
  records: column.count('the records read', ANSWER),
  rib_entries: column.count('the routes in its RIB dump records'),
  backward_steps: column.count('records stamped earlier than the one before'),
  damage: column.count('places that could not be read', ANSWER),
  sha256: optional(column.text('the hash of the file as stored', ASIDE)),
};

export const inputs = declareReport({
  name: 'inputs',
  about: 'the files that were read',
  filters: [],
  columns: INPUT_COLUMNS,
  whenEmpty: 'No inputs have been read.',
  rows: (query) =>
    query.select(
      INPUT_COLUMNS,
      `SELECT collector, name AS file, kind, format, compression, bytes, ${iso('first_time')} AS start, ${iso('last_time')} AS end,
         records, rib_entries, backward_steps, damage, sha256
       FROM inputs JOIN ${COLLECTORS} WHERE ${query.where()} ORDER BY collector, first_time, kind, name`,
    ),
});

const DAMAGE_COLUMNS = {
  ...FILE,
  offset: column.count('the place, in bytes after decompression', ANSWER),
  kind: column.text('the kind of damage'),
  bytes: column.bytes('how much was lost or passed over, or 0 if that is not known'),
  detail: column.text('what was wrong', ANSWER),
};

export const damage = declareReport({
  name: 'damage',
  about: 'what could not be read',
  filters: [],
  columns: DAMAGE_COLUMNS,
  notes: [
    `Offsets count bytes after decompression. The first ${formatCount(MAX_DAMAGE_LISTED)} places of an input ` +
      `are listed; \`bgptrace report inputs\` counts all.`,
  ],
  whenEmpty: 'All of every input could be read.',
  terminalRows: 100,
  rows: (query) =>
    query.select(
      DAMAGE_COLUMNS,
      `SELECT collector, name AS file, offset, damage.kind, damage.bytes, detail
       FROM damage JOIN (SELECT id AS input_id, collector_id, name, first_time FROM inputs) USING (input_id) JOIN ${COLLECTORS}
       WHERE ${query.where()} ORDER BY collector, first_time, name, offset, damage.rowid`,
    ),
});

const SKIPPED_COLUMNS = {
  collector: COLLECTOR,
  kind: column.text('the address family or kind of record', { rank: 'key' }),
  count: column.count('how many were skipped', ANSWER),
};

export const skipped = declareReport({
  name: 'skipped',
  about: 'what was read and is not analysed',
  filters: [],
  columns: SKIPPED_COLUMNS,
  whenEmpty: 'Nothing was skipped.',
  rows: (query) =>
    query.select(
      SKIPPED_COLUMNS,
      `SELECT collector, skipped.kind, sum(count) AS count FROM skipped JOIN inputs ON id = input_id JOIN ${COLLECTORS}
       WHERE ${query.where()} GROUP BY collector, skipped.kind ORDER BY collector, 3 DESC, 2`,
    ),
});

const GAP_COLUMNS = {
  collector: COLLECTOR,
  start: column.time('the last record before the gap', { rank: 'key' }),
  end: column.time('the first record after it', ANSWER),
  seconds: column.seconds('its length', { ...ANSWER, label: 'length' }),
};

export const gaps = declareReport({
  name: 'gaps',
  about: 'time that no input covers',
  filters: [],
  columns: GAP_COLUMNS,
  notes: ['The tables miss what changed in a gap, so the first update of a route after one may have the wrong class.'],
  whenEmpty: 'There is no counted time of over five minutes that the inputs do not cover.',
  rows: (query) =>
    query.select(
      GAP_COLUMNS,
      `SELECT collector, ${iso('start')} AS start, ${iso('end')} AS end, gaps.end - gaps.start AS seconds
       FROM gaps JOIN ${COLLECTORS} WHERE ${query.where()} ORDER BY collector, gaps.start`,
    ),
});
