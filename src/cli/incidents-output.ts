import chalk from 'chalk';
import { historyOf } from '../features/history/of-snapshot.js';
import { whyNoHistory } from '../features/history/reader/history.js';
import { type Answer, askIncidents, type Question } from '../features/incidents/answer.js';
import { INCIDENT_COLUMNS } from '../features/incidents/columns.js';
import { detailLines, incidentLines, type Look } from '../features/incidents/terminal.js';
import { incidentRow } from '../features/incidents/words.js';
import type { SideFiles } from '../features/side/side-files.js';
import { counted, formatCount, printable } from '../output/cells.js';
import { commandLines } from '../output/terminal/lines.js';
import { wrapped } from '../output/text-width.js';
import { writeWhole } from './destination.js';
import { dbSuffix } from './options.js';
import { proseWidth, terminalWidth, warn } from './output.js';
import { showTable } from './show.js';
import { isOurLayout, type TableFlags } from './table-options.js';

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
  const sources = { ...flags, onWarning: warn };
  if (!isOurLayout(flags)) {
    const { asNames, ...table } = await askIncidents(sources, question, ({ incidents, notes }, asNames) => ({
      columns: INCIDENT_COLUMNS,
      rows: incidents.map(incidentRow),
      notes,
      asNames,
    }));
    return showTable(flags, { columns: INCIDENT_COLUMNS, terminalRows: TERMINAL_ROWS, asNames, make: () => table });
  }
  const width = flags.output === undefined && terminalWidth() ? proseWidth() : USUAL_WIDTH;
  const lines = await askIncidents(sources, question, (found, asNames, db) => {
    const look = { width, suffix: dbSuffix(flags.db), asNames };
    if (question.id === undefined) return listLines(found, flags.limit ?? TERMINAL_ROWS, look);
    const [incident] = found.incidents;
    const { collectors: collector, start } = incident;
    return detailLines(incident, look, whyNoHistory(db) ?? historyOf(db).lacks({ collector, start, end: start + 1 }));
  });
  await writeWhole(flags, `${lines.join('\n')}\n`);
}
