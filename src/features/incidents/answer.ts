/** A question about a database's incidents, as the command and the library ask it. */
import { counted } from '../../output/cells.js';
import { stamp } from '../../output/words.js';
import { storedCollectors } from '../../query/collectors.js';
import type { Database } from '../../store/database.js';
import type { Incident } from './incident.js';
import { blindSpots, LOOKED_FOR, tracedTime, unwatched } from './limits.js';
import { dateWarnings, type SideData } from './side/side-data.js';
import { type IncidentFilters, incidentNamed, storedIncidents } from './stored.js';

export interface Question extends IncidentFilters {
  id?: string;
}

export interface Answer {
  incidents: Incident[];
  /** For people: what else there is, or why there is nothing. */
  notes: string[];
  /** What may make the answer wrong. */
  warnings: string[];
}

export function answer(db: Database, question: Question, side: SideData): Answer {
  const { id, all, start = 0, end = Number.POSITIVE_INFINITY } = question;
  const collector = storedCollectors(db, question.collector);
  const time = tracedTime(db, collector);
  const gap = unwatched(db, collector);
  const warnings = [...(time ? dateWarnings(side, time.start, time.end) : []), ...(gap ? [gap] : [])];
  if (id !== undefined) return { incidents: [incidentNamed(db, id, collector, side)], notes: [], warnings };
  const every = storedIncidents(db, { ...question, collector, all: true }, side);
  const incidents = every.filter(({ listed }) => all || listed);
  const hidden = every.length - incidents.length;
  const isOutside = time !== undefined && (start > time.end || end <= time.start);
  const notes = [
    incidents.length === 0 && `No incident was found. ${LOOKED_FOR}`,
    isOutside && `The database holds ${stamp(time.start)} to ${stamp(time.end)} UTC.`,
    hidden > 0 && `--all adds ${counted(hidden, 'event')} with a low score or an ordinary cause.`,
    ...blindSpots(db, collector).filter((sentence) => sentence !== gap),
  ];
  return { incidents, notes: notes.filter((note) => note !== false), warnings };
}
