import { BgptraceError, UsageError } from '../../base/errors.js';
import { formatDuration, formatTime } from '../../base/time.js';
import { carryHistory } from '../../features/history/merge.js';
import { inheritMap } from '../../features/map/inherit.js';
import { sourceWarnings, unwatchedTime } from '../../features/map/watches.js';
import { Query } from '../../query/query.js';
import { storedCollector } from '../../store/collectors.js';
import { type Database, openDatabase, withDatabase } from '../../store/database.js';
import type { Settings } from '../../store/settings.js';
import { copyShards } from './copy.js';
import { checkOutput, publish } from './output.js';
import { MERGE_RULES } from './rules.js';
import { keepInputsOnce, successionsOf } from './seams.js';
import {
  commonSettings,
  LONGEST_SILENCE,
  type ShardDatabase,
  type ShardSeries,
  stretchesOf,
  surveyShards,
} from './survey.js';

export interface MergeResult {
  collectors: number;
  updates: number;
  gaps: number;
  /** Places in the shards' inputs that could not be read, and files that a server did not have. */
  damage: number;
  missing: number;
}

const CACHE_KIB = 500_000;

type Warn = (message: string) => void;

/** Joins the databases of shards, given in any order, into a new one. It also gets the map of the database `map`. */
export function mergeDatabases(
  output: string,
  inputs: string[],
  warn: Warn = (): void => {},
  map?: string,
): MergeResult {
  if (inputs.length === 0) throw new UsageError('name the databases to merge');
  checkOutput(output);
  const shards = surveyShards(inputs);
  const plan = { shards, settings: commonSettings(shards), stretches: stretchesOf(shards), map };
  if (!publish(output, (draft) => write(draft, plan, warn))) {
    throw new BgptraceError(`${output} appeared during the merge, and was left untouched; merge into a new file`, {
      code: 'cannot_write',
    });
  }
  warnOfShards(shards, warn);
  return withDatabase(output, 'read', (db) => {
    warnOfUnread(db, warn);
    for (const warning of [...sourceWarnings(db), ...unwatchedTime(new Query(db, {}))]) warn(warning);
    return db
      .prepare(
        `SELECT (SELECT count(*) FROM collectors) AS collectors, (SELECT sum(count) FROM class_totals) AS updates,
           (SELECT count(*) FROM gaps) AS gaps, total(damage) AS damage, total(kind = 'missing') AS missing FROM inputs`,
      )
      .get() as MergeResult;
  });
}

interface MergePlan {
  shards: ShardDatabase[];
  settings: Settings;
  stretches: ShardSeries[];
  map: string | undefined;
}

function write(draft: string, { shards, settings, stretches, map }: MergePlan, warn: Warn): void {
  const db = openDatabase(draft, 'create');
  try {
    // A draft that fails is thrown away, so it needs no journal on the disk.
    db.exec(`PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; PRAGMA cache_size = -${CACHE_KIB}`);
    // A cascade would scan the whole of a table for each parent that is deleted.
    db.pragma('foreign_keys = OFF');
    for (const [name, value] of Object.entries(settings))
      db.prepare('INSERT INTO settings VALUES (?, ?)').run(name, JSON.stringify(value));
    const addSpan = db.prepare('INSERT INTO spans VALUES (?, ?, ?, ?, ?)');
    for (const stretch of stretches) {
      const [first, last] = [stretch[0], stretch[stretch.length - 1]];
      addSpan.run(storedCollector(db, first.collector).id, first.start, last.end, first.askedStart, last.askedEnd);
    }
    copyShards(db, shards, successionsOf(db, stretches));
    db.transaction(() => {
      keepInputsOnce(db);
      if (map !== undefined) inheritMap(db, map);
      const successions = successionsOf(db, stretches);
      for (const rules of MERGE_RULES) rules.mend?.(db, successions);
    })();
    const warning = carryHistory(
      db,
      shards.map((shard) => shard.path),
    );
    if (warning) warn(warning);
  } finally {
    db.close();
  }
}

function warnOfShards(shards: ShardDatabase[], warn: Warn): void {
  for (const { path, spans, isUnstarted } of shards) {
    const advice = 'if its analysis was stopped, run that again and merge anew';
    if (isUnstarted) warn(`${path} has counted nothing; ${advice}`);
    for (const { collector, end, askedEnd } of spans) {
      if (askedEnd === null || askedEnd - end <= LONGEST_SILENCE) continue;
      warn(
        `${path} has nothing of ${collector} for the last ${formatDuration(askedEnd - end, 2)} of its range; ${advice}`,
      );
    }
  }
  const versions = new Set(shards.flatMap(({ settings }) => settings.version ?? []));
  if (versions.size > 1) warn(`the shards were made by different versions of bgptrace: ${[...versions].join(', ')}`);
  for (const warning of new Set(shards.flatMap(({ leftOut }) => leftOut))) warn(warning);
}

/** A file may run past the time at which its name says that the next begins, and the next shard then lacks it. */
function warnOfUnread(db: Database, warn: Warn): void {
  const unread = db.prepare<[], { name: string; time: number }>(
    `SELECT name, stopped_at AS time FROM inputs JOIN spans USING (collector_id)
     WHERE stopped_at > start AND stopped_at <= end ORDER BY time, name`,
  );
  for (const { name, time } of unread.all())
    warn(
      `${name} has records from ${formatTime(time)} on that no shard counted; the shard that starts there did not read it`,
    );
}
