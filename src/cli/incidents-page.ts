import { askIncidents, type Question } from '../features/incidents/answer.js';
import { incidentPage } from '../features/incidents/page/page.js';
import type { SideFiles } from '../features/side/side-files.js';
import { warn } from './output.js';
import { type PageFlags, writePage } from './page-output.js';

export function printIncidentPage(question: Question, flags: PageFlags & SideFiles): Promise<void> {
  return writePage(flags, 'incident.html', () =>
    askIncidents({ ...flags, onWarning: warn }, question, ({ incidents, warnings }, asNames, db) =>
      incidentPage(db, incidents[0], asNames, warnings),
    ),
  );
}
