/** A question about a database's incidents, as the command and the library ask it. */
import { counted } from '../../output/cells.js';
import { stamp } from '../../output/words.js';
import { overlapsTime } from '../../query/filters.js';
import { readSnapshot } from '../../query/snapshot.js';
import type { Database } from '../../store/database.js';
import { dateWarnings, readSideData, type SideData, type SideFiles } from '../side/side-data.js';
import type { Incident } from './incident.js';
import { blindSpots, LOOKED_FOR, timeNotKnown, tracedTime } from './limits.js';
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

function answer(db: Database, question: Question, side: SideData): Answer {
  const { id, all, collector } = question;
  const time = tracedTime(db, collector);
  const named = id === undefined ? undefined : incidentNamed(db, id, collector, side);
  const gaps = timeNotKnown(db, named ? { collector, start: named.start, end: named.seenUntil + 1 } : question);
  const warnings = [...(time ? dateWarnings(side, time.start, time.end) : []), ...gaps];
  if (named) return { incidents: [named], notes: [], warnings };
  const every = storedIncidents(db, { ...question, all: true }, side);
  const incidents = every.filter(({ listed }) => all || listed);
  const hidden = every.length - incidents.length;
  const isOutside = time !== undefined && !overlapsTime(question, time.start, time.end);
  const notes = [
    incidents.length === 0 && `No incident was found. ${LOOKED_FOR}`,
    isOutside && `The database holds ${stamp(time.start)} to ${stamp(time.end)} UTC.`,
    hidden > 0 && `--all adds ${counted(hidden, 'event')} with a low score or an ordinary cause.`,
    ...blindSpots(db, question).filter((sentence) => !gaps.includes(sentence)),
  ];
  return { incidents, notes: notes.filter((note) => note !== false), warnings };
}

/** Where the answer is found, and who hears of what may make it wrong. */
interface Sources extends SideFiles {
  db?: string;
  onWarning?(message: string): void;
}

/** `use` has the answer while its snapshot is open, as an incident needs for its prefixes and its routes. */
export async function askIncidents<Result>(
  sources: Sources,
  question: Question,
  use: (answer: Answer, side: SideData, db: Database) => Result,
): Promise<Result> {
  const side = await readSideData(sources);
  return readSnapshot(sources.db, question, (db, asked) => {
    const found = answer(db, asked, side);
    for (const warning of found.warnings) sources.onWarning?.(warning);
    return use(found, side, db);
  });
}
