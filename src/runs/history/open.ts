import { History } from '../../features/history/reader/history.js';
import type { Filters } from '../../query/filters.js';
import { readSnapshot } from '../../query/snapshot.js';

/**
 * The history, and the filters with the stored names of their collectors. The database is closed again at once, so
 * that a slow reader does not hold up a run that is adding to it. A program that goes on should close the history.
 */
export function openHistory(path: string, filters: Filters): { history: History; filters: Filters } {
  return readSnapshot(path, filters, (db, asked) => ({ filters: asked, history: new History(db).keepOpen() }));
}
