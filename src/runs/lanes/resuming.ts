import { BgptraceError } from '../../base/errors.js';
import { formatTime } from '../../base/time.js';
import { askedEndOf, hasPeers, storedCollector } from '../../store/collectors.js';
import type { Database } from '../../store/database.js';
import type { SavedCollector } from '../checkpoints/checkpoint.js';

/** Epoch seconds, as --start and --end give them. */
export interface AskedRange {
  start: number | undefined;
  end: number | undefined;
}

/**
 * The id of a collector that may take more records. A later run may leave --start out, or start where the last one
 * ended; any other start would mix results.
 */
export function resumableCollector(
  db: Database,
  name: string,
  { start, end }: AskedRange,
  saved?: SavedCollector,
): number {
  const { id } = storedCollector(db, name);
  const refusal = (why: string): Error => new BgptraceError(`${db.name} ${why}`, { code: 'refused_input' });
  if (!saved) {
    if (!hasPeers(db, id)) return id;
    throw refusal(
      `holds ${name} without its tables, as after a merge, so it can take no more of it; use a new --db and merge`,
    );
  }
  const { clock, count_from: countFrom } = saved;
  const follows =
    start === undefined ||
    start === countFrom ||
    start === askedEndOf(db, id) ||
    (start > countFrom && start <= clock + 1);
  if (follows && (end === undefined || end > clock)) return id;
  const held = `${formatTime(Math.max(countFrom, saved.first_time ?? 0))} to ${formatTime(clock)}`;
  throw refusal(
    `counts ${name} from ${held}, and this --start or --end would mix results; resume from its end, or use a new --db`,
  );
}
