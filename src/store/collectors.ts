import type { Database } from './database.js';

export interface StoredCollector {
  id: number;
  checkpoint: string | null;
}

/** Adds the collector if it is new. */
export function storedCollector(db: Database, name: string): StoredCollector {
  db.prepare('INSERT OR IGNORE INTO collectors (name) VALUES (?)').run(name);
  return db.prepare('SELECT id, checkpoint FROM collectors WHERE name = ?').get(name) as StoredCollector;
}

/** The head file of each collector that has a checkpoint. */
export function storedCheckpoints(db: Database): Map<string, string> {
  const sql = 'SELECT name, checkpoint FROM collectors WHERE checkpoint NOT NULL';
  return new Map(db.prepare<[], [string, string]>(sql).raw().all());
}

/** The --end of the last run that counted a collector, if it had one. */
export function askedEndOf(db: Database, collectorId: number): number | null | undefined {
  return db
    .prepare<[number], number | null>('SELECT asked_end FROM spans WHERE collector_id = ?')
    .pluck()
    .get(collectorId);
}

export function setCheckpoint(db: Database, collectorId: number, name: string | null): void {
  db.prepare('UPDATE collectors SET checkpoint = ? WHERE id = ?').run(name, collectorId);
}

export interface CountedSpan {
  start: number;
  end: number;
  askedStart: number | null;
  askedEnd: number | null;
}

export function setSpan(db: Database, collectorId: number, span: CountedSpan): void {
  db.prepare('DELETE FROM spans WHERE collector_id = ?').run(collectorId);
  db.prepare('INSERT INTO spans VALUES (@collectorId, @start, @end, @askedStart, @askedEnd)').run({
    collectorId,
    ...span,
  });
}

/** The collectors of which records were read, and no time was counted. */
export function uncountedCollectors(db: Database): string[] {
  const sql = 'SELECT name FROM collectors WHERE checkpoint NOT NULL AND id NOT IN (SELECT collector_id FROM spans)';
  return db.prepare<[], string>(sql).pluck().all();
}

export function hasPeers(db: Database, collectorId: number): boolean {
  return db.prepare('SELECT 1 FROM peers WHERE collector_id = ?').get(collectorId) !== undefined;
}

/** A peer's table at the end of the trace. */
export interface PeerEnd {
  tableKnown: number;
  routes: number;
  llgrStale: number;
  noLlgr: number;
  gracefulShutdown: number;
}

export function updatePeer(db: Database, id: number, asn: number, end: PeerEnd): void {
  db.prepare(
    `UPDATE peers SET asn = @asn, table_known = @tableKnown, routes = @routes, llgr_stale_routes = @llgrStale,
       no_llgr_routes = @noLlgr, graceful_shutdown_routes = @gracefulShutdown WHERE id = @id`,
  ).run({ id, asn, ...end });
}
