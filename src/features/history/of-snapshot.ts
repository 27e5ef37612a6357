import type { Database } from '../../store/database.js';
import { History } from './reader/history.js';

const histories = new WeakMap<Database, History>();

/** The history of a snapshot. It is opened when a question first needs it, and once however many do. */
export function historyOf(snapshot: Database): History {
  const history = histories.get(snapshot) ?? new History(snapshot);
  histories.set(snapshot, history);
  return history;
}
