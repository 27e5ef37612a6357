/** The routes that show an incident. */
import { DAY, HOUR, MINUTE } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import type { Database } from '../../../store/database.js';
import type { Cast } from '../../history/page/groups.js';
import { History, whyNoHistory } from '../../history/reader/history.js';
import { Subject } from '../../history/views/subject.js';
import { parseHistoryTarget } from '../../history/views/target.js';
import type { Incident } from '../incident.js';

const MARGIN = { least: 10 * MINUTE, most: HOUR };
/** Of a longer incident, only the beginning is shown. */
const LONGEST = 7 * DAY;

export interface IncidentRoutes {
  subject: Subject;
  cast: Omit<Cast, 'nameOf'>;
  /** Which of the incident's prefixes are shown, if not all. */
  choice: string | undefined;
}

function choiceOf({ kind, prefix, prefixCount, victims }: Incident): string | undefined {
  if (kind === 'leak') return `Only the routes to AS${victims[0]}, the origin that was hit worst, are drawn.`;
  if (kind === 'outage' || prefixCount === 1) return undefined;
  return `Of the ${counted(prefixCount, 'prefix', 'prefixes')}, only ${prefix} is drawn.`;
}

/** Or a sentence on why there are none. The database may be closed afterwards. */
export function routesOf(db: Database, incident: Incident): IncidentRoutes | string {
  const { kind, prefix, suspect, victims, start, seenUntil, collectors: collector } = incident;
  const why = whyNoHistory(db);
  const history = why === undefined ? new History(db) : undefined;
  const lack = why ?? history?.lacks({ collector, start, end: start + 1 });
  if (!history || lack) return `The routes cannot be drawn: ${lack}.`;
  const margin = Math.min(MARGIN.most, Math.max(MARGIN.least, seenUntil - start));
  const filters = {
    collector,
    start: Math.max(0, Math.floor((start - margin) / MINUTE) * MINUTE),
    end: Math.ceil((Math.min(seenUntil, start + LONGEST) + margin) / MINUTE) * MINUTE,
  };
  const isOfAs = kind === 'outage' || kind === 'leak';
  const role = kind === 'hijack' ? 'origin' : 'transit';
  return {
    subject: new Subject(history, { target: parseHistoryTarget(isOfAs ? `AS${victims[0]}` : prefix), filters }),
    cast: { owner: victims[0], suspect: suspect === null ? undefined : { asn: suspect, role } },
    choice: choiceOf(incident),
  };
}
