import chalk from 'chalk';
import { type CheckQuestion, checkNetwork } from '../features/network/check/check.js';
import type { Report } from '../features/network/rules/inputs.js';
import { counted, printable } from '../output/cells.js';
import type { Columns } from '../output/columns.js';
import { wrapped } from '../output/text-width.js';
import { lengthOf, secondsOf, stamp } from '../output/words.js';
import { readSnapshot } from '../query/snapshot.js';
import { writeWhole } from './destination.js';
import { loadNetwork } from './network-file.js';
import { proseWidth, warn } from './output.js';
import { showTable } from './show.js';
import { isOurLayout, type TableFlags } from './table-options.js';

const INDENT = '  ';
const PAINTS = { critical: chalk.red, warning: chalk.yellow, info: chalk.dim };

function linesOf({ facts, heldBack, quietSince }: Report, width: number): string[] {
  const { kind, severity, end, peers } = facts;
  const start = secondsOf(facts.start);
  const open = quietSince === undefined ? 'still open' : `for ${lengthOf(quietSince - start)}, waiting to close`;
  const length = end === null ? open : `for ${lengthOf(secondsOf(end) - start)}`;
  const head = `${stamp(start)}  ${heldBack ? 'held back' : severity}  ${kind}, ${length}${peers > 0 ? `, ${counted(peers, 'peer')}` : ''}`;
  const body = [facts.text, ...(heldBack ? [`No alert. ${heldBack}`] : [])];
  return [
    ...wrapped(head, width).map((line) => PAINTS[heldBack ? 'info' : severity](line)),
    ...body.flatMap((words) => wrapped(printable(words), width - INDENT.length)).map((line) => INDENT + line),
    '',
  ];
}

/** People get a few sentences for each alert. `--fields`, `--sort` and the other formats give rows. */
export async function printCheck(
  file: string,
  question: CheckQuestion,
  columns: Columns,
  flags: TableFlags & { db: string },
): Promise<void> {
  const network = loadNetwork(file);
  const { alerts, start, end, caveats } = readSnapshot(flags.db, {}, (db) => checkNetwork(db, network, question));
  for (const caveat of caveats) warn(caveat);
  const raised = alerts.filter(({ heldBack }) => !heldBack).length;
  const summary =
    `${raised === 0 ? 'No alert' : counted(raised, 'alert')} from ${stamp(start)} to ${stamp(end - 1)} UTC` +
    (question.all ? `, and ${alerts.length - raised} held back.` : '. --all adds what was held back.');
  if (!isOurLayout(flags)) {
    const rows = alerts.map(({ id, facts, heldBack = null }) => ({ id, ...facts, held_back: heldBack }));
    return showTable(flags, { columns, make: () => ({ columns, rows, notes: [summary] }) });
  }
  const width = proseWidth();
  const shown = alerts.slice(0, flags.limit || undefined);
  const cut = shown.length < alerts.length ? ' --limit 0 prints all.' : '';
  const lines = [...shown.flatMap((alert) => linesOf(alert, width)), ...wrapped(summary + cut, width)];
  await writeWhole(flags, `${lines.join('\n')}\n`);
}
