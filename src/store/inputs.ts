import type { Findings } from '../formats/findings.js';
import type { InputLog } from '../formats/input-log.js';
import { storedCollector } from './collectors.js';
import type { Database } from './database.js';

type FindingsData = Pick<Findings, 'damage' | 'damageCount' | 'skipped'>;

/** What an input has held so far, as plain data. Records that were passed over are in it too. */
export interface InputAccount extends FindingsData, Pick<InputLog, 'spans' | 'caveats' | 'dumps' | 'namesCollectors'> {
  /** Those of the findings that only a lane which decodes the record can make. */
  ofPeers: FindingsData;
}

/** What is known of a file apart from its records. The columns of `inputs` describe each. */
export interface InputFacts {
  name: string;
  kind: 'rib' | 'updates' | 'empty' | 'missing';
  format: string | null;
  compression: string | null;
  bytes: number | null;
  sha256: string | null;
  content_bytes: number | null;
  content_crc: number | null;
  fingerprint: string | null;
  lead: Buffer | null;
  opening: string | null;
  stopped_at: number | null;
  time_checksum: number | null;
  clock_time: number | null;
}

export type KnownFacts = Pick<InputFacts, 'name' | 'kind'> & Partial<InputFacts>;

/** An input that has records. The figures are over all its collectors, and `collector` is the first. */
export interface StoredInput extends InputFacts {
  id: number;
  collector: string;
  fingerprint: string;
  records: number;
  rib_entries: number;
  last_time: number;
}

const NO_FACTS = {
  format: null,
  compression: null,
  bytes: null,
  sha256: null,
  content_bytes: null,
  content_crc: null,
  fingerprint: null,
  lead: null,
  opening: null,
  stopped_at: null,
  time_checksum: null,
  clock_time: null,
};

function storedInputs(db: Database, condition: string, values: object = {}): StoredInput[] {
  const fingerprints = db
    .prepare<[object], string>(`SELECT DISTINCT fingerprint FROM inputs WHERE first_time NOT NULL AND (${condition})`)
    .pluck()
    .all(values);
  const rowsOf = db.prepare<[string], StoredInput>(
    `SELECT inputs.*, collectors.name AS collector FROM inputs JOIN collectors ON collectors.id = collector_id
     WHERE fingerprint = ? AND first_time NOT NULL ORDER BY inputs.id`,
  );
  return fingerprints.map((fingerprint) => {
    const [all, ...others] = rowsOf.all(fingerprint);
    for (const row of others) {
      all.records += row.records;
      all.rib_entries += row.rib_entries;
      all.last_time = Math.max(all.last_time, row.last_time);
    }
    return all;
  });
}

/** The input that begins with the same bytes, if there is one. */
export function inputLike(db: Database, fingerprint: string): StoredInput | undefined {
  return storedInputs(db, 'fingerprint = @fingerprint', { fingerprint }).at(0);
}

/** The inputs of under `size` bytes that a file of this name, first bytes and first time may have grown from. */
export function shortInputsLike(
  db: Database,
  file: { name: string; lead: Buffer; time: number },
  size: number,
): StoredInput[] {
  const short = `content_bytes < ${size}`;
  return [
    `substr(lead, 1, 20) = substr(@lead, 1, 20) AND lead = substr(@lead, 1, length(lead)) AND (last_time >= @time OR name = @name)`,
    'lead IS NULL AND last_time >= @time AND first_time = @time',
  ].flatMap((condition) => storedInputs(db, `${short} AND ${condition}`, file));
}

/** The names and opening keys of the inputs that cover a time. */
export function openingsAt(db: Database, time: number): { name: string; keys: number[] }[] {
  const sql = 'SELECT name, opening FROM inputs WHERE last_time >= @time AND first_time <= @time AND opening NOT NULL';
  const rows = db.prepare<[object], { name: string; opening: string }>(sql).all({ time });
  return rows.map(({ name, opening }) => ({ name, keys: JSON.parse(opening) }));
}

/** The inputs that an earlier run stopped in. */
export const stoppedInputs = (db: Database): StoredInput[] => storedInputs(db, 'stopped_at NOT NULL');

/** The names of the inputs that have been read to their end, but for a collector's last one if it was cut short. */
export function finishedInputs(db: Database): Set<string> {
  const sql = `SELECT name FROM inputs WHERE stopped_at IS NULL AND kind <> 'missing' AND NOT (
      id IN (SELECT input_id FROM damage WHERE kind = 'cut_file') AND
      id IN (SELECT max(id) FROM inputs WHERE kind <> 'missing' GROUP BY collector_id))`;
  return new Set(db.prepare<[], string>(sql).pluck().all());
}

/** How far an input has taken a collector's tables. */
export interface Reach {
  name: string;
  fingerprint: string;
  firstTime: number;
  time: number;
}

/** For each collector, the two inputs that have taken it furthest, the furthest first. */
export function furthestInputs(db: Database): Map<string, Reach[]> {
  const furthest = db.prepare<[number], Reach>(
    `SELECT name, fingerprint, first_time AS firstTime, min(last_time, coalesce(clock_time, last_time)) AS time
     FROM inputs WHERE collector_id = ? AND first_time NOT NULL ORDER BY time DESC, first_time DESC LIMIT 2`,
  );
  const collectors = db.prepare<[], { id: number; name: string }>('SELECT id, name FROM collectors').all();
  return new Map(collectors.map(({ id, name }) => [name, furthest.all(id)]));
}

export function hasDamageFrom(db: Database, { id }: StoredInput, offset: number): boolean {
  return db.prepare('SELECT 1 FROM damage WHERE input_id = ? AND offset >= ?').get(id, offset) !== undefined;
}

/** Removes what is stored of an input, before it is stored anew. */
export function forgetInput(db: Database, fingerprint: string): void {
  db.prepare('DELETE FROM inputs WHERE fingerprint = ? AND first_time NOT NULL').run(fingerprint);
}

/** Stores an input, in place of one of its name that had no records. Findings go with its first collector. */
export function storeInput(db: Database, known: KnownFacts, collector: string, account?: InputAccount): void {
  const facts = { ...NO_FACTS, ...known };
  db.prepare("DELETE FROM inputs WHERE name = ? AND kind IN ('missing', 'empty')").run(facts.name);
  const columns = Object.keys(facts);
  const insert = db.prepare(
    `INSERT INTO inputs (collector_id, first_time, last_time, records, rib_entries, backward_steps, damage, ${columns})
     VALUES (@collectorId, @firstTime, @lastTime, @records, @ribEntries, @backwardSteps, @damage, @${columns.join(', @')})`,
  );
  const addGap = db.prepare('INSERT INTO input_gaps VALUES (?, ?, ?)');
  const none = { firstTime: null, lastTime: null, records: 0, ribEntries: 0, backwardSteps: 0, gaps: [] };
  const spans = account?.spans.size ? [...account.spans] : [[collector, none] as const];
  const [id] = spans.map(([name, span], i) => {
    const damage = i === 0 ? (account?.damageCount ?? 0) : 0;
    const { lastInsertRowid } = insert.run({ ...facts, ...span, collectorId: storedCollector(db, name).id, damage });
    for (const { start, end } of span.gaps) addGap.run(lastInsertRowid, start, end);
    return lastInsertRowid;
  });
  const addDamage = db.prepare('INSERT INTO damage VALUES (@id, @offset, @kind, @bytes, @detail)');
  for (const damage of account?.damage ?? []) addDamage.run({ id, ...damage });
  const addSkipped = db.prepare('INSERT INTO skipped VALUES (?, ?, ?)');
  for (const [kind, count] of account?.skipped ?? []) addSkipped.run(id, kind, count);
}
