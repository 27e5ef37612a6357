import { BgptraceError } from '../base/errors.js';
import { VERSION } from '../base/version.js';
import type { Database } from './sqlite.js';

/** Options that results depend on, by the name of their flag. */
export type Settings = Record<string, unknown>;

export function readSettings(db: Database): Settings {
  const rows = db.prepare<[], { name: string; value: string }>('SELECT name, value FROM settings ORDER BY name').all();
  return Object.fromEntries(rows.map(({ name, value }) => [name, JSON.parse(value)]));
}

/** Stores the options of a new database, and refuses others for one that has results. */
export function adoptSettings(db: Database, settings: Settings): void {
  const stored = readSettings(db);
  const put = db.prepare('INSERT OR REPLACE INTO settings VALUES (?, ?)');
  for (const [name, value] of Object.entries(settings)) {
    const [then, now] = [JSON.stringify(stored[name]), JSON.stringify(value)];
    if (name in stored && then !== now) {
      throw new BgptraceError(
        `${db.name} was made with ${name} set to ${then}, and ${now} would mix results; use the same options, or a new --db`,
        { code: 'refused_input' },
      );
    }
    put.run(name, now);
  }
  put.run('version', JSON.stringify(VERSION));
}
