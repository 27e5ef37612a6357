/** What every answer from a scoped database says of itself, and which questions it cannot answer. */
import { basename } from 'node:path';
import { BgptraceError } from '../base/errors.js';
import { formatPrefix, type Prefix } from '../formats/bgp/address.js';
import { counted } from '../output/cells.js';
import { listOf } from '../output/words.js';
import { type Database, DEFAULT_DATABASE, withDatabase } from '../store/database.js';
import { type AskedScope, type RouteScope, scopeOf, spaceOf } from '../store/route-scope.js';

const MOST_NAMED = 3;
const MOST_LISTED = 10;

const someOf = (items: string[], noun: string, plural: string, most = MOST_NAMED): string[] =>
  items.length > most
    ? [...items.slice(0, most - 1), counted(items.length - most + 1, `other ${noun}`, `other ${plural}`)]
    : items;

export const prefixList = (prefixes: string[]): string => listOf(someOf(prefixes, 'prefix', 'prefixes', MOST_LISTED));

/** Such as `192.0.2.0/24 and AS64500`. */
export function scopeWords({ prefixes, origins }: AskedScope): string {
  const ases = origins.map((asn) => `AS${asn}`);
  return listOf([...someOf(prefixes, 'prefix', 'prefixes'), ...someOf(ases, 'AS', 'ASes')]);
}

/** One sentence; none for a whole database. A page is sent to others, so it names no folder. */
export function scopeNotes(db: Database): string[] {
  const scope = scopeOf(db);
  return scope
    ? [
        `${basename(db.name)} is scoped to ${scopeWords(scope)}: all counts are of those routes alone, and no table transfer was inferred.`,
      ]
    : [];
}

/** For an answer about transfers or resets. */
export const uninferredNotes = (db: Database): string[] =>
  scopeOf(db)
    ? ['Transfers that no state record shows were not looked for, since a scoped run cannot infer them.']
    : [];

/** The same by path, before a question is asked. What is wrong with the database is for the question to tell. */
export function scopeNotesAt(path = DEFAULT_DATABASE): string[] {
  try {
    return withDatabase(path, 'read', scopeNotes);
  } catch (error) {
    if (error instanceof BgptraceError) return [];
    throw error;
  }
}

/** For the library, whose rows have no place for it. */
export function warnOfScope({ db, onWarning }: { db?: string; onWarning?(message: string): void }): void {
  if (onWarning) for (const note of scopeNotesAt(db)) onWarning(note);
}

/** What `analyze` says when it has added to a scoped database. */
export const keptNotesAt = (path: string): string[] =>
  withDatabase(path, 'read', (db) => {
    const { origins, found } = scopeOf(db) ?? { origins: [], found: [] };
    const whose = scopeWords({ prefixes: [], origins });
    const routes = db.prepare<[], number>('SELECT total(routes) FROM peers').pluck().get() ?? 0;
    return [
      ...(found.length > 0
        ? [`For ${whose}, the scope is ${prefixList(found)}, with all routes inside and around.`]
        : []),
      `At the end, the peers have ${counted(routes, 'route')} in scope.`,
    ];
  });

/** `what` is the subject of a question that has no answer here. */
export const outsideScope = (
  database: string,
  scope: AskedScope,
  what: string,
  how = 'with a wider scope',
): BgptraceError =>
  new BgptraceError(
    `${database} is scoped to ${scopeWords(scope)}, and knows nothing of ${what}; analyse the inputs into a new --db ${how}`,
    { code: 'not_found' },
  );

/** An empty answer would say that nothing happened there. */
export function requireInScope(database: string, scope: RouteScope | undefined, prefixes: Prefix[] | undefined): void {
  if (!scope || !prefixes) return;
  const space = spaceOf(scope);
  const outside = prefixes.findLast((prefix) => space.placeOf(prefix) === 'outside');
  if (outside) throw outsideScope(database, scope, formatPrefix(outside));
}
