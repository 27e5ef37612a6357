/** What time the map has watched, and so what it cannot know. */
import { BgptraceError } from '../../base/errors.js';
import { DAY, MINUTE } from '../../base/time.js';
import { listOf, stamp } from '../../output/words.js';
import { countedTime, gapsIn } from '../../query/observed.js';
import type { Query } from '../../query/query.js';
import type { Database } from '../../store/database.js';
import { REMEMBERED } from './normal.js';

export interface Source {
  identity: string;
  name: string;
  start: number;
  end: number;
}

interface Watch {
  collector: string;
  start: number;
  ipv4_table_at: number | null;
  ipv6_table_at: number | null;
}

/** The maps that came with --map. */
export const sourcesOf = (db: Database): Source[] => db.prepare<[], Source>('SELECT * FROM map_sources').all();

/** Updates that a release before the map has counted have left none. */
export function requireMap(db: Database): void {
  const sql = `SELECT EXISTS (SELECT 1 FROM map_watches) OR EXISTS (SELECT 1 FROM map_sources)
    OR NOT EXISTS (SELECT 1 FROM peers WHERE routes > 0 UNION ALL SELECT 1 FROM update_counts)`;
  if (db.prepare(sql).pluck().get()) return;
  throw new BgptraceError(
    `${db.name} has no map, since an earlier release made it; analyse its inputs into a new --db`,
    {
      code: 'not_found',
    },
  );
}

/** A map from after the trace takes what was news then for normal, and one from long before knows nothing that is. */
export function sourceWarnings(db: Database): string[] {
  const start = db.prepare<[], number | null>('SELECT min(start) FROM spans').pluck().get();
  return (start ? sourcesOf(db) : []).flatMap(({ name, end }) => {
    const lead = end - Number(start);
    const runsTo = `the map of ${name} runs to ${stamp(end)} UTC`;
    if (lead > MINUTE) return `${runsTo}, after the trace began, so it may take what was new then for normal`;
    return -lead > REMEMBERED
      ? `${runsTo}, over ${REMEMBERED / DAY} days before the trace, so nothing in it counts as normal`
      : [];
  });
}

const asSentence = (words: string): string => `${words[0].toUpperCase()}${words.slice(1)}.`;

/** A sentence for each collector of which an earlier release has counted some time. */
export function unwatchedTime(query: Query): string[] {
  return query
    .rows<{ collector: string; start: number; end: number; pieces: number }>(
      `SELECT * FROM (
         SELECT name AS collector, min(start) AS start, max(end) AS end, count(*) AS pieces
         FROM missing_map JOIN collectors ON id = collector_id GROUP BY id
       ) WHERE ${query.oneOf('collector', query.request.collector) ?? 1} ORDER BY collector`,
    )
    .map(
      ({ collector, start, end, pieces }) =>
        `The map lacks ${pieces > 1 ? 'some or all of ' : ''}the time of ${collector} from ${stamp(start)} to ${stamp(end)} UTC, ` +
        'which an earlier release has analysed.',
    );
}

/** Sentences on what the rows of a report cannot show. */
export function mapCaveats(query: Query): string[] {
  const { db, request } = query;
  const watches = query.rows<Watch>(
    `SELECT * FROM (
       SELECT name AS collector, min(start) AS start, min(ipv4_table_at) AS ipv4_table_at, min(ipv6_table_at) AS ipv6_table_at
       FROM map_watches JOIN collectors ON id = collector_id GROUP BY id
     ) WHERE ${query.oneOf('collector', request.collector) ?? 1} ORDER BY collector`,
  );
  const tableOf = ({ ipv4_table_at: ipv4, ipv6_table_at: ipv6 }: Watch): number | null =>
    request.ipVersion === 6 ? ipv6 : (ipv4 ?? (request.ipVersion === 4 ? null : ipv6));
  const tableless = watches.filter((watch) => tableOf(watch) === null).map(({ collector }) => collector);
  const spans = query.rows<{ collector: string }>(
    `SELECT * FROM (SELECT name AS collector FROM spans JOIN collectors ON id = collector_id)
     WHERE ${query.oneOf('collector', request.collector) ?? 1}`,
  );
  const holes = spans.length - countedTime(query).length;
  const isWhole = !(request.collector ?? request.peerIp ?? request.peerAsn);
  return [
    ...unwatchedTime(query),
    holes > 0 && 'The time of a missing shard is not counted.',
    tableless.length > 0 &&
      `The map began without a whole table of ${listOf(tableless)}. It lacks what had no update, and a first sight may be of something old.`,
    gapsIn(query).length > holes && 'In a gap of the inputs, routes are taken to stay as they were.',
    (request.start ?? request.end) !== undefined && 'The times and peers of each row are those of the whole trace.',
    (request.peerIp ?? request.peerAsn) !== undefined && 'The times of each row are those of all peers.',
    ...(isWhole ? sourcesOf(db) : []).map(
      ({ name, start, end }) => `The rows include the map of ${name}, from ${stamp(start)} to ${stamp(end)} UTC.`,
    ),
    ...sourceWarnings(db).map(asSentence),
  ].filter((sentence) => sentence !== false);
}
