import { answer, type Question } from '../features/incidents/answer.js';
import { incidentPage } from '../features/incidents/page/page.js';
import { readSideData, type SideFiles } from '../features/incidents/side/side-data.js';
import { withDatabase } from '../store/database.js';
import { warn } from './output.js';
import { type PageFlags, writePage } from './page-output.js';

export async function printIncidentPage(question: Question, flags: PageFlags & SideFiles): Promise<void> {
  await writePage(flags, 'incident.html', async () => {
    const side = await readSideData(flags);
    return withDatabase(flags.db, 'read', (db) => {
      const { incidents, warnings } = answer(db, question, side);
      for (const warning of warnings) warn(warning);
      return incidentPage(db, incidents[0], side.names, warnings);
    });
  });
}
