import { History } from '../../features/history/reader/history.js';
import { withDatabase } from '../../store/database.js';

/** The database is closed again at once, so that a slow reader does not hold up a run that is adding to it. */
export const openHistory = (path: string): History => withDatabase(path, 'read', (db) => new History(db));
