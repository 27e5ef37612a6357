import { UsageError } from '../base/errors.js';
import { EXPLAIN_COLUMNS, SIMULATE_COLUMNS, type SimulateRow } from '../features/simulate/columns.js';
import { explain } from '../features/simulate/explain.js';
import type { SimulateOptions } from '../features/simulate/options.js';
import { Study } from '../features/simulate/study.js';
import { caveatsOf, choicesOf, needsBefore, paragraphsOf } from '../features/simulate/words.js';
import { printable } from '../output/cells.js';
import type { Columns, Row } from '../output/columns.js';
import type { HTML } from '../output/formats.js';
import type { Table } from '../output/table.js';
import { warn, wrap } from './output.js';
import { writePage } from './page-output.js';
import { ProgressBar } from './progress.js';
import { showColumns, showTable } from './show.js';
import { isOurLayout, type TableFlags } from './table-options.js';

export interface SimulateFlags extends SimulateOptions, TableFlags<typeof HTML> {
  db: string;
  explain?: number | 'all';
}

const TERMINAL_ROWS = 60;
/** Our own layout shows these only if they tell the rows apart. */
const SETTINGS = ['sample', 'policy', 'victim_asn', 'attacker_count'];
const CASE = ['attack', 'defence', 'adopters'];

async function rowsOf(study: Study): Promise<SimulateRow[]> {
  const bar = new ProgressBar();
  try {
    return await study.rows((done, total) => bar.update(done / total, done, 'trials'));
  } finally {
    bar.stop();
  }
}

const varying = (names: string[], rows: Row[]): string[] =>
  names.filter((name) => rows.some((row) => row[name] !== rows[0][name]));

interface Answer extends Table {
  paragraphs: string[][];
  /** The columns of our own layout. */
  shown: string[];
}

async function counts(options: SimulateOptions): Promise<Answer> {
  const study = await Study.open(options);
  const rows = await rowsOf(study);
  const interval = study.question.trials > 1 ? ['to_attacker_low', 'to_attacker_high'] : [];
  const shown = [
    ...varying(SETTINGS, rows),
    ...CASE,
    'to_attacker_share',
    ...interval,
    ...(rows.some(needsBefore) ? ['to_attacker_before_share'] : []),
    'to_victim_share',
    'unreachable_share',
  ];
  const whole = interval.length > 0 ? ['ases'] : ['to_attacker', 'ases'];
  return {
    columns: SIMULATE_COLUMNS,
    rows,
    notes: caveatsOf(study),
    paragraphs: paragraphsOf(rows),
    shown: [...shown, ...whole],
  };
}

async function choice(asn: number | 'all', options: SimulateOptions): Promise<Answer> {
  const { study, rows } = await explain(asn, options);
  const shown = [
    ...varying([...SETTINGS, ...CASE], rows),
    ...(asn === 'all'
      ? ['asn', 'traffic', 'traffic_before']
      : [...varying(['prefix'], rows), 'neighbour_asn', 'relationship', 'outcome', 'traffic']),
    'as_path',
  ];
  const notes = rows.length > 0 ? caveatsOf(study) : [`No neighbour offers AS${asn} a route.`];
  return { columns: EXPLAIN_COLUMNS, rows, notes, paragraphs: choicesOf(asn, rows), shown };
}

async function page(options: SimulateOptions): Promise<string> {
  const { simulationPage, withPageDefaults } = await import('../features/simulate/page.js');
  const study = await Study.open(withPageDefaults(options));
  return simulationPage(study, await rowsOf(study));
}

export async function printSimulation(flags: SimulateFlags): Promise<void> {
  const { format, explain: asn } = flags;
  const options = { ...flags, onWarning: warn };
  const columns: Columns = asn === undefined ? SIMULATE_COLUMNS : EXPLAIN_COLUMNS;
  if (flags.columns) return showColumns(flags, columns);
  if (format.holds === 'page') {
    if (asn !== undefined) throw new UsageError('--format html plots the shares, not a choice; leave out --explain');
    return writePage(flags, 'simulation.html', () => page(options));
  }
  const tableFlags = { ...flags, format };
  const result = {
    columns,
    terminalRows: TERMINAL_ROWS,
    preface: '',
    async make(): Promise<Table> {
      const { paragraphs, shown, ...table } = await (asn === undefined ? counts(options) : choice(asn, options));
      if (!isOurLayout(tableFlags)) return table;
      result.preface = paragraphs.map((lines) => `${lines.map(printable).map(wrap).join('')}\n`).join('');
      return { ...table, columns: Object.fromEntries(shown.map((name) => [name, columns[name]])) };
    },
  };
  await showTable(tableFlags, result);
}
