/** A question about a database's incidents, as the command and the library ask it. */

import type { AsNames } from '../../output/as-names.js';
import { stamp } from '../../output/words.js';
import { overlapsTime } from '../../query/filters.js';
import { readSnapshot } from '../../query/snapshot.js';
import type { Database } from '../../store/database.js';
import { attachedNames } from '../side/side-data.js';
import { readSideFiles, type SideFiles, type SideOverrides } from '../side/side-files.js';
import type { Incident } from './incident.js';
import { blindSpots, farOffData, gapsWithin, lookedFor, nothingSavedYet, timeNotKnown, tracedTime } from './limits.js';
import { requireLookedFor } from './scope-limits.js';
import { type IncidentFilters, incidentNamed, storedIncidents } from './stored.js';
import { unlistedEvents } from './words.js';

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

export function answerOf(db: Database, question: Question, overrides: SideOverrides = {}): Answer {
  const { id, all, collector } = question;
  const time = tracedTime(db, collector);
  const named = id === undefined ? undefined : incidentNamed(db, id, collector, overrides);
  const gaps = timeNotKnown(db, named ? { collector, start: named.start, end: named.seenUntil + 1 } : question);
  if (named)
    return {
      incidents: [named],
      notes: [],
      warnings: [...farOffData(db, [named], overrides), ...gaps, ...gapsWithin(db, [named])],
    };
  const every = storedIncidents(db, { ...question, all: true }, overrides);
  const incidents = every.filter(({ listed }) => all || listed);
  const warnings = [...farOffData(db, every, overrides), ...gaps, ...gapsWithin(db, incidents)];
  const hidden = every.length - incidents.length;
  const isOutside = time !== undefined && !overlapsTime(question, time.start, time.end);
  const notes = [
    incidents.length === 0 && !nothingSavedYet(db) && `No incident was found. ${lookedFor(db)}`,
    isOutside && `The database holds ${stamp(time.start)} to ${stamp(time.end)} UTC.`,
    hidden > 0 && `--all adds ${unlistedEvents(hidden)}.`,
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
  use: (answer: Answer, asNames: AsNames | undefined, db: Database) => Result,
): Promise<Result> {
  const overrides = await readSideFiles(sources, { onWarning: sources.onWarning });
  return readSnapshot(sources.db, question, (db, asked) => {
    requireLookedFor(db, asked);
    const found = answerOf(db, asked, overrides);
    for (const warning of found.warnings) sources.onWarning?.(warning);
    return use(found, attachedNames(db, overrides), db);
  });
}
