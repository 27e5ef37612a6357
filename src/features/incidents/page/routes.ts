/** The routes that show an incident. */
import { HOUR, MINUTE } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import type { Database } from '../../../store/database.js';
import { endsRoute, setsRoute } from '../../history/format/layout.js';
import { historyOf } from '../../history/of-snapshot.js';
import { type Cast, passesThrough } from '../../history/page/groups.js';
import { entriesByTime } from '../../history/reader/by-time.js';
import { type History, whyNoHistory } from '../../history/reader/history.js';
import type { HistoryPeer } from '../../history/reader/segment.js';
import { Subject } from '../../history/views/subject.js';
import { parseHistoryTarget } from '../../history/views/target.js';
import { LONGEST_FOLLOWED } from '../following.js';
import type { Incident } from '../incident.js';

const MARGIN = { least: 10 * MINUTE, most: HOUR };
/** Of a longer incident, only the beginning is shown. */
const LONGEST = Math.max(...Object.values(LONGEST_FOLLOWED));
/** The prefix to draw is chosen by the updates of this time. */
const ONSET = HOUR;

export interface IncidentRoutes {
  subject: Subject;
  cast: Omit<Cast, 'nameOf'>;
  /** Which of the incident's prefixes are shown, if not all. */
  choice: string | undefined;
}

export const cannotDraw = (why: string): string => `The routes cannot be drawn: ${why}.`;

/**
 * Of a leak or an outage, the prefix that the most peers got through the suspect or lost. Among equals it is the
 * longest, which is the least likely to be hidden by more-specifics.
 */
function widestSeen(history: History, incident: Incident): string {
  const { suspect, start, seenUntil, collectors: collector } = incident;
  const own = new Set(incident.prefixes());
  const end = Math.min(seenUntil, start + ONSET) + 1;
  const seen = new Map<string, Set<HistoryPeer>>();
  let best = { text: incident.prefix, length: 0, peers: 0 };
  for (const entry of entriesByTime(history, {
    collector,
    start,
    end,
    kinds: suspect === null ? endsRoute : setsRoute,
  })) {
    const { text, length } = entry.prefix;
    if (!own.has(text) || (suspect !== null && !passesThrough(entry.pathText, suspect))) continue;
    const peers = (seen.get(text) ?? new Set()).add(entry.peer);
    seen.set(text, peers);
    if ((peers.size - best.peers || length - best.length) > 0) best = { text, length, peers: peers.size };
  }
  return best.text;
}

/** Or a sentence on why there are none. The database may be closed afterwards. */
export function routesOf(db: Database, incident: Incident): IncidentRoutes | string {
  const { kind, prefixCount, suspect, victims, start, seenUntil, collectors: collector } = incident;
  const why = whyNoHistory(db);
  const history = why === undefined ? historyOf(db) : undefined;
  const lack = why ?? history?.lacks({ collector, start, end: start + 1 });
  if (!history || lack) return cannotDraw(String(lack));
  const margin = Math.min(MARGIN.most, Math.max(MARGIN.least, seenUntil - start));
  const filters = {
    collector,
    start: Math.max(0, Math.floor((start - margin) / MINUTE) * MINUTE),
    end: Math.ceil((Math.min(seenUntil, start + LONGEST) + margin) / MINUTE) * MINUTE,
  };
  const prefix = kind === 'outage' || kind === 'leak' ? widestSeen(history, incident) : incident.prefix;
  const role = kind === 'hijack' ? 'origin' : 'transit';
  return {
    subject: new Subject(history, { target: parseHistoryTarget(prefix), filters }),
    cast: { owner: victims[0], suspect: suspect === null ? undefined : { asn: suspect, role } },
    choice:
      prefixCount > 1 ? `Of the ${counted(prefixCount, 'prefix', 'prefixes')}, only ${prefix} is drawn.` : undefined,
  };
}
