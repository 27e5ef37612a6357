import type { InputLog, Span } from '../formats/input-log.js';
import { storedCollector } from './collectors.js';
import type { Database } from './database.js';

/** What is known of a file apart from its records. */
export interface InputFacts {
  name: string;
  kind: 'rib' | 'updates' | 'empty' | 'missing';
  format: string | null;
  compression: string | null;
  bytes: number | null;
  sha256: string | null;
  content_bytes: number | null;
  fingerprint: string | null;
  stopped_at: number | null;
}

export interface StoredInput extends InputFacts {
  collector: string;
}

const SELECT =
  'SELECT inputs.*, collectors.name AS collector FROM inputs JOIN collectors ON collectors.id = collector_id';

/** The input that begins with the same bytes, if there is one. */
export function inputLike(db: Database, fingerprint: string): StoredInput | undefined {
  return db.prepare<[string], StoredInput>(`${SELECT} WHERE fingerprint = ? AND kind <> 'empty'`).get(fingerprint);
}

/** The names of the inputs that have been read to their end. */
export function finishedInputs(db: Database): Set<string> {
  return new Set(
    db.prepare<[], string>("SELECT name FROM inputs WHERE stopped_at IS NULL AND kind <> 'missing'").pluck().all(),
  );
}

/** The latest first record, and the latest record, of a collector's inputs. */
export function inputsReach(db: Database, collector: string): { first: number | null; last: number | null } {
  const sql = `SELECT max(first_time) AS first, max(last_time) AS last FROM (${SELECT}) WHERE collector = ?`;
  return db.prepare(sql).get(collector) as { first: number | null; last: number | null };
}

/** Stores an input, in place of an earlier try at it. Damage and skipped records go with its first collector. */
export function storeInput(db: Database, facts: InputFacts, collector: string, log: InputLog): void {
  db.prepare(
    `DELETE FROM inputs WHERE (fingerprint = @fingerprint AND stopped_at IS NOT NULL)
       OR (name = @name AND kind IN ('missing', 'empty'))`,
  ).run(facts);
  const insert = db.prepare(
    `INSERT INTO inputs VALUES (NULL, @collectorId, @name, @kind, @format, @compression, @bytes, @sha256, @content_bytes,
       @fingerprint, @firstTime, @lastTime, @stopped_at, @records, @ribEntries, @backwardSteps, @damage)`,
  );
  const none = { firstTime: null, lastTime: null, records: 0, ribEntries: 0, backwardSteps: 0 };
  const spans: [string, Span | typeof none][] = log.spans.size > 0 ? [...log.spans] : [[collector, none]];
  const [id] = spans.map(([name, span], i) => {
    const damage = i === 0 ? log.damageCount : 0;
    return insert.run({ ...facts, ...span, collectorId: storedCollector(db, name).id, damage }).lastInsertRowid;
  });
  const addDamage = db.prepare('INSERT INTO damage VALUES (@id, @offset, @kind, @bytes, @detail)');
  for (const damage of log.damage) addDamage.run({ id, ...damage });
  for (const [kind, count] of log.skipped) db.prepare('INSERT INTO skipped VALUES (?, ?, ?)').run(id, kind, count);
}
