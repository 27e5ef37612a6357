import { formatDuration } from '../../base/time.js';
import type { Database } from '../../store/database.js';
import { adoptSettings } from '../../store/settings.js';
import type { PassOptions } from './passes.js';

/** Stores the options that results depend on, and refuses others than those that the database was made with. */
export function adoptPassSettings(db: Database, options: PassOptions): void {
  adoptSettings(db, {
    'infer-resets': options.inferResets,
    'exchange-window': formatDuration(options.exchangeWindow),
    watch: options.watched,
    history: options.history ?? true,
  });
}
