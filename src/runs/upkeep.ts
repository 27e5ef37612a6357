import { compactHistory, dropHistoryBefore } from '../features/history/upkeep.js';
import type { Writer } from '../store/writer.js';

/**
 * Tidies what the features have stored. Call it just before a commit, when all lanes' rows are in. `keep` is in
 * seconds, and is measured back from the last second that was counted, since files may be old.
 */
export function upkeep({ db }: Writer, keep: number | undefined): void {
  compactHistory(db);
  const last = db.prepare<[], number | null>('SELECT max(end) FROM spans').pluck().get() ?? 0;
  if (keep !== undefined) dropHistoryBefore(db, last - keep);
}
