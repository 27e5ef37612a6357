/** What time the map has watched, and so what it cannot know. */
import { BgptraceError } from '../../base/errors.js';
import { MINUTE } from '../../base/time.js';
import { listOf, stamp } from '../../output/words.js';
import { countedTime, gapsIn } from '../../query/observed.js';
import type { Query } from '../../query/query.js';
import type { Database } from '../../store/database.js';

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

/** A map from after the trace takes what was news then for normal. */
export function lateSources(db: Database): string[] {
  const start = db.prepare<[], number | null>('SELECT min(start) FROM spans').pluck().get();
  return sourcesOf(db)
    .filter(({ end }) => start !== null && start !== undefined && end > start + MINUTE)
    .map(
      ({ name, end }) =>
        `the map of ${name} runs to ${stamp(end)} UTC, after the trace began, so it may take what was new then for normal`,
    );
}

const asSentence = (words: string): string => `${words[0].toUpperCase()}${words.slice(1)}.`;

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
  const isUpgraded = db.prepare('SELECT 1 FROM identity WHERE is_upgraded').get() !== undefined;
  const unwatched = countedTime(query).flatMap(({ collector, start }) => {
    const watch = watches.find((one) => one.collector === collector);
    if (!watch) return [`The map has nothing of ${collector}.`];
    const isLate = isUpgraded && watch.start > start + MINUTE;
    return isLate ? [`The map has watched ${collector} only since ${stamp(watch.start)} UTC.`] : [];
  });
  return [
    ...unwatched,
    tableless.length > 0 &&
      `The map began without a whole table of ${listOf(tableless)}. It lacks what had no update, and a first sight may be of something old.`,
    gapsIn(query).length > 0 && 'In a gap of the inputs, routes are taken to stay as they were.',
    (request.start ?? request.end) !== undefined && 'The times and peers of each row are those of the whole trace.',
    (request.peerIp ?? request.peerAsn) !== undefined && 'The times of each row are those of all peers.',
    ...lateSources(db).map(asSentence),
  ].filter((sentence) => sentence !== false);
}
