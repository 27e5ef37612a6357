/** The two places that a target's routes come from: the table of watched routes, and the history. */
import { BgptraceError } from '../../../base/errors.js';
import { parsePrefix } from '../../../formats/bgp/address.js';
import type { Database } from '../../../store/database.js';
import { historyOf } from '../../history/of-snapshot.js';
import { type History, whyNoHistory } from '../../history/reader/history.js';
import { routeEvents } from '../../history/route-events.js';
import type { EventRow } from '../stored-routes.js';
import { type Target, TargetIndex } from '../target.js';
import { checkEventCount, MOST_EVENTS } from './limits.js';

const ROWS_IN_PAGE = 2000;

/** Whether a route to a prefix covers one of the targets. */
function coverTest(targets: Target[]): (prefix: string) => boolean {
  const index = new TargetIndex(targets);
  const answers = new Map<string, boolean>();
  return (prefix) => {
    if (!answers.has(prefix)) answers.set(prefix, index.isAnyCoveredBy(parsePrefix(prefix)));
    return answers.get(prefix) as boolean;
  };
}

const isOfRoute = ([, , kind]: EventRow): boolean =>
  kind !== 'drop' && kind !== 'resume' && kind !== 'complete' && kind !== 'first_table';

/** Counts before anything is loaded, and no further than the limit. */
function refuseTooMany(db: Database, covers: (prefix: string) => boolean): void {
  if ((db.prepare('SELECT count(*) FROM watched_events').pluck().get() as number) <= MOST_EVENTS) return;
  const prefixes = db.prepare<[], string>('SELECT prefix FROM watched_events WHERE prefix NOT NULL').pluck();
  let count = 0;
  for (const prefix of prefixes.iterate()) if (covers(prefix)) checkEventCount(++count);
}

/** In the order in which they were stored. SQLite hands over a page of JSON faster than its rows one by one. */
export function* watchedRows(db: Database, targets: Target[]): Generator<EventRow> {
  const covers = coverTest(targets);
  refuseTooMany(db, covers);
  const page = db.prepare<[number], { last: number | null; json: string }>(
    `SELECT max(id) AS last,
       json_group_array(json_array(peer_id, time, kind, prefix, path_id, coalesce(as_path, ''))) AS json
     FROM (SELECT rowid AS id, * FROM watched_events WHERE rowid > ? ORDER BY rowid LIMIT ${ROWS_IN_PAGE})`,
  );
  for (let read = page.get(0); read?.last; read = page.get(read.last)) {
    for (const row of JSON.parse(read.json) as EventRow[]) if (!isOfRoute(row) || covers(row[3])) yield row;
  }
}

/** A replay of part of the time would start from other filters, so all of it is needed. `need` says what for. */
export function wholeHistory(db: Database, need: string): History {
  const absence = whyNoHistory(db);
  const history = absence ? undefined : historyOf(db);
  const lack = history?.lacks({});
  if (history && !lack) return history;
  throw new BgptraceError(`${need}, but ${absence ?? `${lack}; analyse the inputs into a new --db`}`, {
    code: 'no_history',
  });
}

/** The rows that watching the targets would have stored. */
export function* historyRows(db: Database, history: History, targets: Target[]): Generator<EventRow> {
  const covers = coverTest(targets);
  const resumed = new Set<string>();
  const filters = { prefix: targets.map(({ prefix }) => prefix), includeSub: true, includeSuper: true };
  for (const row of routeEvents(history, filters)) {
    const [peerId, time, kind, prefix] = row;
    if (kind === 'resume') resumed.add(`${peerId} ${time}`);
    if (!isOfRoute(row) || covers(prefix)) yield row;
  }
  const marks = "SELECT peer_id, time, kind, prefix, 0, '' FROM watched_events WHERE kind = 'first_table'";
  yield* db.prepare<[], EventRow>(marks).raw().all();
  // A merge finds sessions that came back between two shards, and notes them only among the watched routes.
  const resumes = db.prepare<[], [number, number]>("SELECT peer_id, time FROM watched_events WHERE kind = 'resume'");
  for (const [peerId, time] of resumes.raw().all()) {
    if (!resumed.has(`${peerId} ${time}`)) yield [peerId, time, 'resume', '', 0, ''];
  }
}
