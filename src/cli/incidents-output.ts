import chalk from 'chalk';
import { History } from '../features/history/reader/history.js';
import { type Answer, answer, type Question } from '../features/incidents/answer.js';
import { INCIDENT_COLUMNS } from '../features/incidents/columns.js';
import { readSideData, type SideFiles } from '../features/incidents/side/side-data.js';
import { detailLines, incidentLines, type Look } from '../features/incidents/terminal.js';
import { incidentRow } from '../features/incidents/words.js';
import { counted, formatCount, printable } from '../output/cells.js';
import { commandLines } from '../output/terminal/lines.js';
import { wrapped } from '../output/text-width.js';
import { withDatabase } from '../store/database.js';
import { openDestination } from './destination.js';
import { dbSuffix } from './options.js';
import { proseWidth, terminalWidth, warn } from './output.js';
import { showTable } from './show.js';
import type { TableFlags } from './table-options.js';

const TERMINAL_ROWS = 20;
const USUAL_WIDTH = 80;

function listLines({ incidents, notes }: Answer, limit: number, { width, suffix }: Look): string[] {
  const shown = incidents.slice(0, limit || undefined);
  const paragraphs = (sentences: string[]): string[] => sentences.flatMap((one) => wrapped(printable(one), width));
  if (shown.length === 0) return paragraphs(notes);
  const count = counted(incidents.length, 'incident');
  const extent =
    shown.length < incidents.length
      ? `These are the gravest ${formatCount(shown.length)} of ${count}; --limit 0 prints all.`
      : `${count}.`;
  return [
    ...shown.flatMap((incident) => [...incidentLines(incident, width), '']),
    ...paragraphs([`${extent} Scores are in brackets, and times are UTC.`, ...notes]).map((line) => chalk.dim(line)),
    ...commandLines([[`bgptrace incidents ${shown[0].id}${suffix}`, 'one incident in full']], width),
  ];
}

/** People get a few sentences for each incident. `--fields`, `--sort` and the other formats give rows. */
export async function printIncidents(
  question: Question,
  flags: TableFlags & SideFiles & { db: string },
): Promise<void> {
  const side = await readSideData(flags);
  const isProse = flags.format === 'table' && (flags.fields ?? flags.sort) === undefined;
  const width = flags.output === undefined && terminalWidth() ? proseWidth() : USUAL_WIDTH;
  const look = { width, suffix: dbSuffix(flags.db), asNames: side.names };
  const { incidents, notes, lines } = withDatabase(flags.db, 'read', (db) => {
    const found = answer(db, question, side);
    for (const warning of found.warnings) warn(warning);
    if (!isProse) return { ...found, lines: [] };
    if (question.id === undefined) return { ...found, lines: listLines(found, flags.limit ?? TERMINAL_ROWS, look) };
    const [incident] = found.incidents;
    const lack = new History(db).lacks({
      collector: incident.collectors,
      start: incident.start,
      end: incident.start + 1,
    });
    return { ...found, lines: detailLines(incident, look, lack) };
  });
  if (!isProse) {
    const make = () => ({ columns: INCIDENT_COLUMNS, rows: incidents.map(incidentRow), notes });
    return showTable(flags, { columns: INCIDENT_COLUMNS, terminalRows: TERMINAL_ROWS, make });
  }
  const destination = openDestination(flags);
  await destination.write(`${lines.join('\n')}\n`);
  destination.close();
}
