/**
 * Dropping old findings. Findings are judged together: without its leak a route looks like a hijack, and without its
 * first findings an incident gets another id. So all that a remaining finding depends on remains too.
 */
import { groupBy } from '../../base/grouping.js';
import { floorTo, HOUR } from '../../base/time.js';
import type { Database } from '../../store/database.js';
import type { UpkeepRules } from '../../store/upkeep-rules.js';
import { KINDS } from './columns.js';
import type { Findings } from './findings.js';
import { CROWD, CROWD_BIN } from './judge/outages.js';
import { StoredFindings } from './stored-findings.js';

/** Findings that agree in these columns are of one incident, and stay or go together. */
const KEYS = {
  suspect_routes: ['suspect_asn', 'episode'],
  link_surges: ['receiver_asn', 'sender_asn', 'start'],
  origin_losses: ['origin_asn', 'start'],
} as const;
type Table = keyof typeof KEYS;
const TABLES = Object.keys(KEYS) as Table[];

/** A finding that begins later than this after the cut depends on none that ended before it. */
const REACH = HOUR;
/** Dropping waits until the cut has moved on by an hour, or by this share of the time that is kept. */
const LEAST_STEP = 0.1;

const keyOf = <T extends Table>(table: T, row: Record<(typeof KEYS)[T][number], number>): string =>
  [table, ...KEYS[table].map((column: keyof typeof row) => row[column])].join();

/** The times before the cut at which a collector fell silent while the detector still followed something. */
function openTimes(db: Database, cut: number): { first: number; last: number }[] {
  const open = TABLES.map(
    (table) =>
      `SELECT collector_id, seen_until FROM ${table} WHERE ${KEYS[table].at(-1)} < @cut AND seen_until < @cut AND provisional`,
  );
  const sql = `SELECT min(seen_until) AS first, max(seen_until) AS last FROM (${open.join(' UNION ALL ')}) GROUP BY collector_id`;
  return db.prepare<[object], { first: number; last: number }>(sql).all({ cut });
}

/** The keys of the findings that the incidents from the cut on, and those that are open, depend on. */
function neededKeys(db: Database, cut: number): Set<string> {
  const stored = new StoredFindings(db, undefined);
  const keys = new Set<string>();
  const bins = new Set<number>();
  const need = ({ routes, surges, losses }: Findings): void => {
    for (const row of routes) keys.add(keyOf('suspect_routes', row));
    for (const row of surges) keys.add(keyOf('link_surges', row));
    for (const row of losses) keys.add(keyOf('origin_losses', row));
    for (const { start } of losses) if (start < cut + CROWD_BIN) bins.add(floorTo(start, CROWD_BIN));
  };
  for (const time of [{ first: cut, last: cut + REACH }, ...openTimes(db, cut)])
    need(stored.near({ kinds: KINDS, ...time }));

  const lossesIn = db.prepare<[number, number], { collector_id: number; origin_asn: number }>(
    'SELECT collector_id, origin_asn FROM origin_losses WHERE start >= ? AND start < ?',
  );
  // The losses of a crowd are incidents themselves, and may add bins for this loop.
  for (const first of bins) {
    const byCollector = groupBy(lossesIn.all(first, first + CROWD_BIN), (row) => row.collector_id);
    const crowds = [...byCollector.values()].filter((rows) => rows.length >= CROWD);
    const origins = new Set(crowds.flat().map((row) => row.origin_asn));
    if (origins.size === 0) continue;
    const found = stored.near({ kinds: ['outage'], first, last: first + CROWD_BIN });
    need({ ...found, losses: found.losses.filter((row) => origins.has(row.origin_asn)) });
  }
  return keys;
}

function dropFindings(db: Database, cut: number): void {
  const needed = neededKeys(db, cut);
  db.function('is_needed', { varargs: true }, (...key: unknown[]) => Number(needed.has(key.join())));
  for (const table of TABLES) {
    const key = KEYS[table];
    db.prepare(
      `DELETE FROM ${table} WHERE ${key.at(-1)} < @cut AND seen_until < @cut AND NOT is_needed('${table}', ${key.join()})`,
    ).run({ cut });
  }
}

export const incidentUpkeep: UpkeepRules = {
  dropBefore({ db }, cut, keep) {
    const keptFrom = db
      .prepare<[], number | null>('SELECT coalesce((SELECT max(end) + 1 FROM dropped_findings), min(start)) FROM spans')
      .pluck()
      .get();
    if (cut - (keptFrom ?? cut) <= Math.min(HOUR, LEAST_STEP * keep)) return;
    dropFindings(db, cut);
    db.exec('DELETE FROM dropped_findings');
    db.prepare(
      'INSERT INTO dropped_findings SELECT collector_id, min(start), @cut - 1 FROM spans WHERE start < @cut GROUP BY 1',
    ).run({ cut });
  },
};
