/** `--map`: starting from the map of another database. */

import { BgptraceError } from '../../base/errors.js';
import { Query } from '../../query/query.js';
import { scopeWords } from '../../query/route-scope.js';
import { type Database, withDatabase } from '../../store/database.js';
import { identityOf } from '../../store/ownership.js';
import { scopeOf } from '../../store/route-scope.js';
import { forgetRelationships } from './relationships/stored.js';
import { joinedRows } from './stored.js';
import { INHERITED, KEYS, SIGHTINGS, TABLES } from './tables.js';
import { requireMap, type Source, sourcesOf } from './watches.js';

const refusal = (message: string): BgptraceError => new BgptraceError(message, { code: 'refused_input' });

function asSource(other: Database): Source {
  requireMap(other);
  const scope = scopeOf(other);
  if (scope)
    throw refusal(
      `${other.name} is scoped to ${scopeWords(scope)}, so its map would make other routes seem new; give --map a database of all routes`,
    );
  const { start, end } = other
    .prepare(
      `SELECT min(start) AS start, max(end) AS end FROM (
         SELECT start, end FROM map_sources UNION ALL SELECT start, (SELECT max(end) FROM spans) FROM map_watches
       )`,
    )
    .get() as Record<'start' | 'end', number | null>;
  const identity = identityOf(other)?.id;
  if (identity === undefined || start === null || end === null)
    throw refusal(`${other.name} has an empty map; give --map a database that has analysed some routes`);
  return { identity, name: other.name, start, end };
}

/** So that a mistyped name costs no work, and leaves no database behind. */
export function checkMap(path: string): void {
  try {
    withDatabase(path, 'read', asSource);
  } catch (error) {
    if (!(error instanceof BgptraceError) || !['no_database', 'bad_database'].includes(error.code)) throw error;
    const cause = error.message.replace(/(, and was left untouched)?;.*/, '');
    throw new BgptraceError(`--map: ${cause}; name a database that bgptrace has made`, { code: error.code });
  }
}

/** Each key becomes one row, whose spells are all over. What was normal there counts as part of an opening table. */
function copyMap(other: Database, db: Database): void {
  for (const table of TABLES) {
    const key = [...KEYS[table]];
    const add = db.prepare(
      `INSERT INTO ${table} VALUES (${INHERITED}, ?, ${[...key, ...SIGHTINGS].map(() => '?')}, ?)`,
    );
    let number = 0;
    for (const joined of joinedRows(new Query(other, {}), { table, key })) {
      const { firstSeen, lastSeen, heldUntil, seconds, isNormal, isLive, peers } = joined;
      add.run(
        ++number,
        ...joined.key,
        firstSeen,
        lastSeen,
        heldUntil,
        heldUntil,
        null,
        seconds,
        Number(isNormal),
        0,
        peers,
        null,
        Number(isLive !== false),
      );
    }
  }
}

/** Call it in a transaction. A database takes one map, once; the same command may name it again. */
export function inheritMap(db: Database, path: string): void {
  const sources = sourcesOf(db);
  withDatabase(path, 'read', (other) => {
    const source = asSource(other);
    if (sources.some(({ identity }) => identity === source.identity)) return;
    if (sources.length > 0)
      throw refusal(
        `${db.name} began with the map of ${sources[0].name}, and can take no other; leave out --map, or use a new --db`,
      );
    const isItself = source.identity === identityOf(db)?.id;
    if (isItself)
      throw refusal(`${path} is this database or a copy of it, so it has that map already; leave out --map`);
    db.prepare('INSERT INTO map_sources VALUES (@identity, @name, @start, @end)').run(source);
    copyMap(other, db);
    forgetRelationships(db);
  });
}
