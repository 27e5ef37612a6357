/** What every answer from a scoped database says of itself, and which questions it cannot answer. */
import { basename } from 'node:path';
import { BgptraceError } from '../base/errors.js';
import { formatPrefix, type Prefix } from '../formats/bgp/address.js';
import { counted } from '../output/cells.js';
import { listOf } from '../output/words.js';
import { type Database, DEFAULT_DATABASE, withDatabase } from '../store/database.js';
import { type AskedScope, type RouteScope, scopeOf, spaceOf } from '../store/route-scope.js';

const MOST_NAMED = 3;

const someOf = (items: string[], noun: string, plural: string): string[] =>
  items.length > MOST_NAMED
    ? [...items.slice(0, MOST_NAMED - 1), counted(items.length - MOST_NAMED + 1, `other ${noun}`, `other ${plural}`)]
    : items;

/** Such as `192.0.2.0/24 and AS64500`. */
export function scopeWords({ prefixes, origins }: AskedScope): string {
  const ases = origins.map((asn) => `AS${asn}`);
  return listOf([...someOf(prefixes, 'prefix', 'prefixes'), ...someOf(ases, 'AS', 'ASes')]);
}

function originSentence({ origins, found }: RouteScope): string[] {
  if (origins.length === 0) return [];
  const whose = scopeWords({ prefixes: [], origins });
  return [
    `The first run found ${counted(found.length, 'prefix', 'prefixes')} of ${whose}, not counting more-specifics; ` +
      'others that only later inputs show, and the routes that an AS only carries, are missing.',
  ];
}

/** One paragraph; none for a whole database. A page is sent to others, so it names no folder. */
export function scopeNotes(db: Database): string[] {
  const scope = scopeOf(db);
  if (!scope) return [];
  const sentences = [
    `${basename(db.name)} is scoped to ${scopeWords(scope)}: it has only those routes, with the routes inside and around them.`,
    ...originSentence(scope),
    'Counts, table sizes and transfers are of those routes alone; for others, the map stays as a RIB dump or --map had it.',
    'Table transfers and resets that no state record shows were not inferred, so their updates count as churn.',
    `Forged paths, leaks and outages${scope.origins.length > 0 ? ' of other ASes' : ''} were not looked for.`,
  ];
  return [sentences.join(' ')];
}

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

/** `what` is the subject of a question that has no answer here. */
export const outsideScope = (database: string, scope: AskedScope, what: string): BgptraceError =>
  new BgptraceError(
    `${database} is scoped to ${scopeWords(scope)}, and knows nothing of ${what}; analyse the inputs into a new --db with a wider scope`,
    { code: 'not_found' },
  );

/** An empty answer would say that nothing happened there. */
export function requireInScope(database: string, scope: RouteScope | undefined, prefixes: Prefix[] | undefined): void {
  if (!scope || !prefixes) return;
  const space = spaceOf(scope);
  const outside = prefixes.findLast((prefix) => space.placeOf(prefix) === 'outside');
  if (outside) throw outsideScope(database, scope, formatPrefix(outside));
}
