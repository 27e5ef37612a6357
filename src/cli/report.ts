import { Argument, type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseDuration } from '../base/time.js';
import type { OutputFormat } from '../output/table.js';
import { REPORTS, type ReportName } from '../runs/report/catalog.js';
import { countFilterOptions, type FilterFlags, filtersOf } from './filter-options.js';
import { dbOption, dbSuffix, formatOption, limitOption, list, parsed, parseName, rangeOptions } from './options.js';

interface Flags extends FilterFlags {
  db: string;
  format: OutputFormat;
  collector?: string[];
  limit?: number;
  bin?: number;
  output?: string;
}

/** Rows that a terminal gets unless --limit says otherwise. Other formats get all. */
const TERMINAL_ROWS: Partial<Record<ReportName, number>> = {
  prefixes: 20,
  origins: 20,
  spikes: 20,
  conflicts: 20,
  messages: 100,
  damage: 100,
};

export function addReport(program: Command): void {
  const names = { ...REPORTS, html: { about: 'all of it as one page, to --output' } };
  const lines = Object.entries(names).map(([name, { about }]) => `  ${name.padEnd(14)}${about}`);
  const command = program
    .command('report')
    .description('print results from the database')
    .addArgument(new Argument('[name]', 'one of the reports below').default('summary'))
    .addHelpText(
      'after',
      `\nReports:\n${lines.join('\n')}\n\nExample:\n  bgptrace report timeline --bin 15m --peer-asn 3333 --format csv`,
    )
    .action(run);
  const options = [
    dbOption(),
    formatOption(),
    limitOption(),
    parsed('--bin <length>', "the timeline's step, such as 5m or 1d", parseDuration),
    list('--collector <name>', 'this collector', parseName),
    ...countFilterOptions(),
    ...rangeOptions(),
    new Option('--output <file>', 'where `report html` writes'),
  ];
  for (const option of options) command.addOption(option);
}

async function run(name: string, flags: Flags): Promise<void> {
  const { db: path, format, collector, bin } = flags;
  const request = { ...filtersOf(flags), collector, bin };
  if (name === 'html') return (await import('./report-html.js')).reportHtml(flags, request);
  if (flags.output !== undefined)
    throw new UsageError('--output is for `report html`; send other reports to a file with >');
  if (!Object.hasOwn(REPORTS, name))
    throw new UsageError(`there is no report "${name}"; \`bgptrace report --help\` lists them`);
  const [{ withDatabase }, { printTable, write }, { runReport }] = await Promise.all([
    import('../store/database.js'),
    import('./output.js'),
    import('../runs/report/run-report.js'),
  ]);
  if (name === 'summary' && format === 'table') {
    const { summaryText } = await import('../runs/report/summary-text.js');
    const limit = flags.limit === 0 ? Number.MAX_SAFE_INTEGER : flags.limit;
    return write(withDatabase(path, 'read', (db) => summaryText(db, { ...request, limit }, dbSuffix(path))));
  }
  const limit = (flags.limit ?? (format === 'table' ? TERMINAL_ROWS[name as ReportName] : 0)) || undefined;
  const table = withDatabase(path, 'read', (db) =>
    runReport(db, name as ReportName, { ...request, limit: limit && limit + 1 }),
  );
  if (limit && table.rows.splice(limit).length > 0)
    table.notes = [`These are the first ${limit} rows; --limit 0 prints all.`, ...(table.notes ?? [])];
  await printTable(table, format);
}
