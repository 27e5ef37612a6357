import { type Database, DEFAULT_DATABASE, withDatabase } from '../store/database.js';
import { scopeOf } from '../store/route-scope.js';
import { storedCollectors } from './collectors.js';
import type { Filters } from './filters.js';
import { requireInScope } from './route-scope.js';

/**
 * How every question reaches a database. All that `ask` reads is of one moment, whatever a writer does meanwhile, and
 * it gets the request with the collectors' names as they are stored.
 */
export function readSnapshot<Request extends object, Answer>(
  path: string | undefined,
  request: Request & Pick<Filters, 'collector' | 'prefix'>,
  ask: (db: Database, request: Request) => Answer,
): Answer {
  return withDatabase(path ?? DEFAULT_DATABASE, 'read', (db) => {
    requireInScope(db.name, scopeOf(db), request.prefix);
    return ask(db, { ...request, collector: storedCollectors(db, request.collector) });
  });
}
