import { GRACEFUL_SHUTDOWN, LLGR_STALE, NO_LLGR } from '../../../formats/bgp/canonical-form.js';
import { hourly } from './measure.js';

/** Announcements that carry the well-known communities of graceful restart and shutdown. */
export const markedRoutes = hourly(
  'marked_announcements',
  ['llgr_stale', 'no_llgr', 'graceful_shutdown'],
  ({ log, from, to }, counts) => {
    for (let i = from; i < to; i++) {
      const marks = log.marks(i);
      if (marks === 0) continue;
      if (marks & LLGR_STALE) counts[0]++;
      if (marks & NO_LLGR) counts[1]++;
      if (marks & GRACEFUL_SHUTDOWN) counts[2]++;
    }
  },
);
