/** What was looked for, and what the data could not show. */

import { DAY, floorTo, HOUR } from '../../base/time.js';
import { counted } from '../../output/cells.js';
import { stamp } from '../../output/words.js';
import { type Filters, overlapsTime } from '../../query/filters.js';
import { countedTime, gapsIn } from '../../query/observed.js';
import { Query } from '../../query/query.js';
import { scopeWords } from '../../query/route-scope.js';
import type { Database } from '../../store/database.js';
import { scopeOf } from '../../store/route-scope.js';
import { isLeftOpen } from '../../store/writer-lock.js';
import { sourcesOf } from '../map/watches.js';
import { dateWarnings, sideDataAt } from '../side/side-data.js';
import type { SideOverrides } from '../side/side-files.js';
import { scopeLimits } from './scope-limits.js';

const LOOKED_FOR =
  'bgptrace looked for new origins and more-specifics (hijacks), new links near an origin (forged ' +
  'paths), routes passed between providers or peers (leaks), and origins that lost half their prefixes (outages).';

export function lookedFor(db: Database): string {
  const scope = scopeOf(db);
  if (!scope) return LOOKED_FOR;
  const outages = scope.origins.length > 0 ? `, and for outages of ${scopeWords({ ...scope, prefixes: [] })}` : '';
  return `bgptrace looked only for new origins and more-specifics (hijacks) within the scope${outages}.`;
}

type Asked = Pick<Filters, 'collector' | 'start' | 'end'>;

const FEW_PEER_ASES = 3;
/** The first record that changes a route may come a little after the first record. */
const SLACK = 120;

/** The first and the last counted second; undefined if nothing was counted. */
export function tracedTime(db: Database, collector?: string[]): { start: number; end: number } | undefined {
  const spans = countedTime(new Query(db, { collector }));
  if (spans.length === 0) return undefined;
  return { start: Math.min(...spans.map(({ start }) => start)), end: Math.max(...spans.map(({ end }) => end)) };
}

function rowsOf<Row>(db: Database, collector: string[] | undefined, select: string): Row[] {
  const query = new Query(db, { collector });
  return query.rows<Row>(`SELECT * FROM (${select}) WHERE ${query.oneOf('collector', collector) ?? 1}`);
}

/** A sentence if a part of the time was analysed by a release that looked for no incidents. */
function unwatched(db: Database, collector?: string[]): string | undefined {
  const ends = rowsOf<{ until: number }>(
    db,
    collector,
    `SELECT name AS collector, min(end, coalesce(watched, end)) AS until FROM (
       SELECT name, start, end, (SELECT min(start) FROM detector_starts AS d WHERE d.collector_id = id) AS watched
       FROM spans JOIN collectors ON id = collector_id
     ) WHERE watched IS NULL OR watched > start + ${SLACK}`,
  );
  if (ends.length === 0) return undefined;
  const until = stamp(Math.max(...ends.map((row) => row.until)), 16);
  return `The time up to ${until} was analysed by a release that looked for no incidents; to find those, analyse the inputs again into a new --db.`;
}

/** A sentence if findings of the time asked for were dropped, as `monitor --keep` does. */
export function dropped(db: Database, asked: Asked): string | undefined {
  const spans = rowsOf<{ start: number; end: number }>(
    db,
    asked.collector,
    'SELECT name AS collector, start, end FROM dropped_findings JOIN collectors ON id = collector_id',
  ).filter(({ start, end }) => overlapsTime(asked, start, end));
  if (spans.length === 0) return undefined;
  const until = stamp(Math.max(...spans.map(({ end }) => end + 1)));
  return `Findings from before ${until} were dropped for their age, so incidents of that time may be missing.`;
}

/** Sentences on counted time of which the incidents are not known. */
export function timeNotKnown(db: Database, asked: Asked): string[] {
  return [unwatched(db, asked.collector), dropped(db, asked)].filter((sentence) => sentence !== undefined);
}

/** A sentence if one of these events was under way when a gap of the inputs began. */
export function gapsWithin(
  db: Database,
  events: { start: number; seenUntil: number; collectors: string[] }[],
): string[] {
  const gap = gapsIn(new Query(db, {})).find(({ collector, start, end }) =>
    events.some((one) => one.collectors.includes(collector) && one.start <= start && end <= one.seenUntil),
  );
  return gap
    ? [
        `No input covers ${stamp(gap.start)} to ${stamp(gap.end)} UTC, so what was under way then may have ended sooner than it seems.`,
      ]
    : [];
}

/** A warning for each file of side data that is far from the time of an event that it has judged. */
export function farOffData(db: Database, events: { start: number }[], overrides?: SideOverrides): string[] {
  const days = new Set(events.map(({ start }) => floorTo(start, DAY)));
  return dateWarnings(
    (time) => sideDataAt(db, time, overrides),
    [...days].sort((a, b) => a - b),
  );
}

export const farOffSentences = (...asked: Parameters<typeof farOffData>): string[] =>
  farOffData(...asked).map((warning) => `The side data ${warning}.`);

/** A sentence if a run has begun on an empty database. */
export function nothingSavedYet(db: Database): string | undefined {
  if (!isLeftOpen(db) || tracedTime(db) !== undefined) return undefined;
  return 'A run is in progress, or was stopped, and has saved nothing yet. Its results show after its first checkpoint.';
}

export function blindSpots(db: Database, asked: Asked): string[] {
  const { collector } = asked;
  const time = tracedTime(db, collector);
  if (time === undefined) return [nothingSavedYet(db) ?? 'No trace has been analysed.'];
  const joined = 'JOIN collectors ON collectors.id = collector_id';
  const peers = rowsOf<{ asn: number; table_known: number }>(
    db,
    collector,
    `SELECT name AS collector, asn, table_known FROM peers ${joined}`,
  );
  const dumps = rowsOf(
    db,
    collector,
    `SELECT collectors.name AS collector FROM inputs ${joined} WHERE rib_entries > 0`,
  );
  const ases = new Set(peers.map(({ asn }) => asn)).size;
  const length = time.end - time.start;
  const lacksDump = dumps.length === 0 && peers.some((peer) => !peer.table_known);
  const lacksTables = lacksDump && sourcesOf(db).length === 0;
  return [
    ...timeNotKnown(db, asked),
    ...scopeLimits(db),
    lacksTables &&
      'There is no RIB dump, so the usual origin of a prefix is known only after an update has shown it: a ' +
        'hijack or an outage of a quiet prefix is missed. Analyse the files together with a RIB dump from ' +
        'their start.',
    lacksTables &&
      length < DAY &&
      `Without a dump, hijacks, forged paths and most leaks need a day of updates${length < HOUR ? ', and outages an hour' : ''}.`,
    lacksTables &&
      scopeOf(db) !== undefined &&
      'Without a dump or --map, a scoped run cannot see ties between ASes, so a real hijack may score too low to be listed.',
    lacksDump &&
      !lacksTables &&
      'There is no RIB dump, and --map does not show what was up: an outage of prefixes that had no update an hour before it is missed.',
    ases < FEW_PEER_ASES && `The routes come from only ${counted(ases, 'peer AS', 'peer ASes')}, so much stays unseen.`,
  ].filter((sentence) => typeof sentence === 'string');
}
