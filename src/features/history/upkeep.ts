/** Keeping the folder in step with the database. */
import { constants, copyFileSync, existsSync, linkSync, mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Database, withDatabase } from '../../store/database.js';
import { historyFolder } from './format/layout.js';
import { flushFolder } from './format/pages.js';
import { History, whyNoHistory } from './reader/history.js';

export { compactHistory, dropHistoryBefore } from './rewrite.js';

/** A segment never changes, so two databases may share one. */
function linkOrCopy(from: string, to: string): void {
  if (existsSync(to)) return;
  try {
    linkSync(from, to);
  } catch {
    copyFileSync(from, to, constants.COPYFILE_FICLONE);
  }
}

/**
 * Completes the history of a merge, after the shards' rows have been copied into `db`, which is to be published as
 * `output`. Returns a warning if a shard's folder is missing, in which case the merged database has no history.
 */
export function carryHistory(db: Database, output: string, shards: string[]): string | undefined {
  const folder = historyFolder(output);
  const addSeam = db.prepare('INSERT INTO history_seams SELECT id, ? FROM collectors WHERE name = ?');
  const files: string[] = [];
  for (const shard of shards) {
    const warning = withDatabase(shard, 'read', (own) => {
      const why = whyNoHistory(own);
      if (why) return own.prepare('SELECT 1 FROM history_segments').get() && why;
      const { segments, spans } = new History(own);
      for (const { file } of segments) files.push(join(historyFolder(shard), basename(file)));
      for (const { collector, start } of spans) addSeam.run(start, collector);
      return undefined;
    });
    if (!warning) continue;
    db.exec("DELETE FROM history_segments; INSERT OR REPLACE INTO settings VALUES ('history', 'false')");
    return `the merged database has no history, since ${warning} and merge again`;
  }
  if (files.length === 0) return undefined;
  mkdirSync(folder, { recursive: true });
  for (const file of files) linkOrCopy(file, join(folder, basename(file)));
  flushFolder(folder);
  return undefined;
}
