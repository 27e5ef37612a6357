/** What a scoped database cannot say of incidents. */
import { formatPrefix, parsePrefix } from '../../formats/bgp/address.js';
import { counted } from '../../output/cells.js';
import { listOf } from '../../output/words.js';
import { outsideScope, prefixList, scopeWords } from '../../query/route-scope.js';
import type { Database } from '../../store/database.js';
import { type RouteScope, scopeOf, spaceOf } from '../../store/route-scope.js';
import { INHERITED } from '../map/tables.js';
import type { Kind } from './columns.js';
import { overlapTest } from './lookup.js';

const OF_ORIGINS = 'origin_asn IN (SELECT value FROM json_each(?))';
const PLURALS = { hijack: 'hijacks', forged_path: 'forged paths', leak: 'leaks', outage: 'outages' };

/** A sentence if no input had a route to some of the prefixes that were asked for. A default route does not count. */
export function neverSeen(db: Database): string[] {
  let missing = (scopeOf(db)?.prefixes ?? [])
    .map(parsePrefix)
    .map((prefix) => ({ prefix, meets: overlapTest([prefix]) }));
  if (missing.length === 0) return [];
  const sql = `SELECT prefix FROM prefix_counts UNION ALL SELECT prefix FROM map_owners WHERE collector_id != ${INHERITED}`;
  for (const text of db.prepare<[], string>(sql).pluck().iterate()) {
    if (!text.endsWith('/0')) missing = missing.filter(({ meets }) => !meets(text));
    if (missing.length === 0) return [];
  }
  return [
    `No route to ${prefixList(missing.map(({ prefix }) => formatPrefix(prefix)))}, inside or around, appeared in the time analysed.`,
  ];
}

/** An outage counts only the prefixes that are known to have been up. */
function unjudged(db: Database, { origins }: RouteScope): string[] {
  if (origins.length === 0) return [];
  const sql = `SELECT count(*) FROM (
    SELECT 1 FROM map_owners WHERE ${OF_ORIGINS} GROUP BY prefix HAVING NOT max(in_table AND collector_id != ${INHERITED}))`;
  const count = db.prepare<[string], number>(sql).pluck().get(JSON.stringify(origins)) ?? 0;
  const which = `${counted(count, 'prefix', 'prefixes')} of ${scopeWords({ prefixes: [], origins })}`;
  return count > 0
    ? [`No starting table had ${which}; an outage of those could not be judged until an hour after their first update.`]
    : [];
}

export function scopeLimits(db: Database): string[] {
  const scope = scopeOf(db);
  if (!scope) return [];
  const outages =
    scope.origins.length > 0 ? `outages of any AS but ${scopeWords({ ...scope, prefixes: [] })}` : 'outages';
  return [...neverSeen(db), `Forged paths, leaks and ${outages} were not looked for.`, ...unjudged(db, scope)];
}

function hasRouteInScope(db: Database, scope: RouteScope, asn: number): boolean {
  const space = spaceOf(scope);
  const sql =
    'SELECT prefix FROM map_owners WHERE origin_asn = @asn UNION SELECT prefix FROM suspect_routes WHERE @asn IN (suspect_asn, owner_asn)';
  const prefixes = db.prepare<[object], string>(sql).pluck().all({ asn }).map(parsePrefix);
  return prefixes.some((prefix) => prefix.length > 0 && space.placeOf(prefix) !== 'outside');
}

/** Refuses a question for what was not looked for, since an empty answer would say that there was none. */
export function requireLookedFor(
  db: Database,
  { kind = [], asn = [] }: { kind?: readonly Kind[]; asn?: number[] },
): void {
  const scope = scopeOf(db);
  if (!scope) return;
  const others = asn.filter((one) => !scope.origins.includes(one));
  const unknown = others.find((one) => !hasRouteInScope(db, scope, one));
  if (unknown !== undefined) throw outsideScope(db.name, scope, `AS${unknown}`);
  const unsought = kind.filter((one) => one !== 'hijack' && (one !== 'outage' || scope.origins.length === 0));
  if (unsought.length > 0)
    throw outsideScope(db.name, scope, listOf(unsought.map((one) => PLURALS[one])), 'with no scope');
  if (kind.includes('outage') && others.length > 0) throw outsideScope(db.name, scope, `outages of AS${others[0]}`);
}
