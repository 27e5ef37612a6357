import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { companionPath } from './companions.js';
import type { Database } from './database.js';

/** Removes the history's files that the database no longer names, or never came to. */
export function pruneHistory(db: Database): void {
  const folder = companionPath(db.name, 'history');
  if (!existsSync(folder)) return;
  const named = new Set(db.prepare<[], string>('SELECT file FROM history_segments').pluck().all());
  for (const file of readdirSync(folder))
    if (file.endsWith('.segment') && !named.has(file)) rmSync(join(folder, file), { force: true });
}
