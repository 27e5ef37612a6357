import { BgptraceError } from '../../base/errors.js';
import { formatDuration } from '../../base/time.js';
import { scopeWords } from '../../query/route-scope.js';
import type { Database } from '../../store/database.js';
import { type AskedScope, scopeOf } from '../../store/route-scope.js';
import { adoptSettings, readSettings } from '../../store/settings.js';
import type { PassOptions } from './passes.js';

const keyOf = (scope: AskedScope | undefined): string => JSON.stringify(scope && [scope.prefixes, scope.origins]);

/** A database that has settings takes only the scope that it was made with, or none if it had none. */
export function requireSameScope(db: Database, asked: AskedScope | undefined): void {
  const stored = scopeOf(db);
  if (Object.keys(readSettings(db)).length === 0 || keyOf(stored) === keyOf(asked)) return;
  const then = stored ? `is scoped to ${scopeWords(stored)}` : 'holds all routes';
  const now = asked ? `a run scoped to ${scopeWords(asked)}` : 'a run that keeps all routes';
  const how = stored ? 'give `analyze` the same scope' : 'leave out the scope';
  throw new BgptraceError(`${db.name} ${then}, and ${now} would mix results; ${how}, or use a new --db`, {
    code: 'refused_input',
  });
}

/** Stores the options that results depend on, and refuses others than those that the database was made with. */
export function adoptPassSettings(db: Database, options: PassOptions): void {
  const { scope } = options;
  requireSameScope(db, scope);
  adoptSettings(db, {
    ...(scope && { scope }),
    'infer-resets': options.inferResets,
    'exchange-window': formatDuration(options.exchangeWindow),
    watch: options.watched,
    history: options.history ?? true,
  });
}
