/** The history of a merged database. */
import { constants, copyFileSync, existsSync, linkSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { BgptraceError } from '../../base/errors.js';
import { type Database, withDatabase } from '../../store/database.js';
import { makeFolder, syncFile } from '../../store/disk.js';
import { markNewFolder } from '../../store/owned-folder.js';
import { missingFiles } from '../../store/ownership.js';
import { historyFolder } from './format/layout.js';
import { History, whyNoHistory } from './reader/history.js';

/** A segment never changes, so two databases may share one. */
function linkOrCopy(from: string, to: string): void {
  if (existsSync(to)) return;
  try {
    linkSync(from, to);
  } catch {
    copyFileSync(from, to, constants.COPYFILE_FICLONE);
    syncFile(to);
  }
}

/** Returns why it could not, if the shard has lost its history or a part of it. */
function carry(shard: Database, db: Database): string | undefined {
  const why = whyNoHistory(shard);
  if (why) return shard.prepare('SELECT 1 FROM history_segments').get() === undefined ? undefined : why;
  const [missing] = missingFiles(shard, 'history');
  if (missing) return `${join(historyFolder(shard.name), missing)} is missing; restore it`;
  const history = new History(shard);
  const folder = historyFolder(db.name);
  if (history.segments.length > 0) makeFolder(folder);
  for (const path of history.segments.map((listed) => history.pathOf(listed)))
    linkOrCopy(path, join(folder, basename(path)));
  const addSeam = db.prepare('INSERT INTO history_seams SELECT id, ? FROM collectors WHERE name = ?');
  for (const { collector, start } of history.spans) addSeam.run(start, collector);
  return undefined;
}

/** Call after the shards' rows have been copied into `db`. Returns a warning if it cannot have a history. */
export function carryHistory(db: Database, shards: string[]): string | undefined {
  for (const shard of shards) {
    const why = withDatabase(shard, 'read', (own) => carry(own, db));
    if (!why) continue;
    db.exec("DELETE FROM history_segments; INSERT OR REPLACE INTO settings VALUES ('history', 'false')");
    rmSync(historyFolder(db.name), { recursive: true, force: true });
    return `the merged database has no history, since ${why}; then delete the merged database, and merge again`;
  }
  if (missingFiles(db, 'history').length > 0) {
    throw new BgptraceError('a shard was written during the merge; merge when its analysis has finished', {
      code: 'database_busy',
    });
  }
  markNewFolder(db, 'history');
  return undefined;
}
