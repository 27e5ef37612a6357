/** A replay is held in memory. At either of these limits it takes several gigabytes. */
import { BgptraceError } from '../../../base/errors.js';
import { formatCount } from '../../../output/cells.js';

export const MOST_EVENTS = 5_000_000;
const MOST_FILTERS = 1_000_000;

/** Updates and RIB entries. */
export function checkEventCount(events: number): void {
  if (events <= MOST_EVENTS) return;
  throw new BgptraceError(
    `these targets have over ${formatCount(MOST_EVENTS)} updates and RIB entries, the most that one replay takes; ` +
      'name fewer or smaller ones with --target',
    { code: 'limit' },
  );
}

export function checkFilterCount(targets: number, peers: number): void {
  if (targets * peers <= MOST_FILTERS) return;
  throw new BgptraceError(
    `${formatCount(targets)} targets at ${formatCount(peers)} peers make over ${formatCount(MOST_FILTERS)} filters, ` +
      'the most that one replay takes; name fewer with --target, --peer-asn or --collector',
    { code: 'limit' },
  );
}
