/** The part of the history that shows an incident. */
import { HOUR, MINUTE } from '../../../base/time.js';
import type { Database } from '../../../store/database.js';
import { historyOf } from '../../history/of-snapshot.js';
import type { Marks } from '../../history/page/visibility.js';
import { whyNoHistory } from '../../history/reader/history.js';
import type { Period } from '../../history/views/subject.js';
import { Subject } from '../../history/views/subject.js';
import { parseHistoryTarget } from '../../history/views/target.js';
import { LONGEST_FOLLOWED } from '../following.js';
import type { Incident } from '../incident.js';

const MARGIN = { least: 10 * MINUTE, most: HOUR };
/** Of a longer incident, only the beginning is shown. */
const LONGEST = Math.max(...Object.values(LONGEST_FOLLOWED));

export const cannotDraw = (why: string): string => `The routes cannot be drawn: ${why}.`;

/** From a while before the incident to a while after. */
export function timeAround({ start, seenUntil }: Incident): Period {
  const margin = Math.min(MARGIN.most, Math.max(MARGIN.least, seenUntil - start));
  return {
    start: Math.max(0, Math.floor((start - margin) / MINUTE) * MINUTE),
    end: Math.ceil((Math.min(seenUntil, start + LONGEST) + margin) / MINUTE) * MINUTE,
  };
}

/** The gravest prefix in that time. Or a sentence on why the history lacks that. */
export function windowOf(db: Database, incident: Incident): Subject | string {
  const { start, collectors: collector } = incident;
  const why = whyNoHistory(db);
  const history = why === undefined ? historyOf(db) : undefined;
  const lack = why ?? history?.lacks({ collector, start, end: start + 1 });
  if (!history || lack) return cannotDraw(String(lack));
  const filters = { collector, ...timeAround(incident) };
  return new Subject(history, { target: parseHistoryTarget(incident.prefix), filters });
}

export const marksOf = ({ start, end }: Incident): Marks =>
  end === null ? { label: 'Start', times: [start] } : { label: 'Start and end', times: [start, end] };
