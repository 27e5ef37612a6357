import { type Command, Option } from 'commander';
import type { Scheme } from '../features/recovery/schemes.js';
import type { OutputFormat } from '../output/table.js';
import { dbOption, formatOption, limitOption, type RangeFlags, rangeOf, rangeOptions } from './options.js';
import { distinct, type EstimateFlags, estimateOptions, estimateOptionsOf, schemeOption } from './recovery-options.js';

interface Flags extends EstimateFlags, RangeFlags {
  db: string;
  format: OutputFormat;
  scheme?: Scheme[];
  total?: boolean;
  limit?: number;
}

const TERMINAL_LIMIT = 10;

export function addResets(recovery: Command): void {
  const command = recovery
    .command('resets')
    .description('price each table transfer that `analyze` found under each scheme')
    .addHelpText('after', '\nExample:\n  bgptrace recovery resets --scheme gr,frtr --restart-time 5m')
    .action(run);
  const options = [
    new Option('--total', 'only the totals, a row for each scheme'),
    schemeOption(),
    ...estimateOptions(),
    ...rangeOptions(),
    limitOption(`only this many transfers, the largest; 0 for all (default: ${TERMINAL_LIMIT} in a table, else all)`),
    dbOption(),
    formatOption(),
  ];
  for (const option of options) command.addOption(option);
}

async function run(flags: Flags): Promise<void> {
  const [{ recoveryResets, resetsForTerminal }, { withDatabase }, { printTable, write }] = await Promise.all([
    import('../features/recovery/reports/resets.js'),
    import('../store/database.js'),
    import('./output.js'),
  ]);
  const { format, limit = format === 'table' ? TERMINAL_LIMIT : 0 } = flags;
  const options = {
    ...estimateOptionsOf(flags),
    ...rangeOf(flags),
    limit,
    schemes: flags.scheme && distinct(flags.scheme),
  };
  const tables = withDatabase(flags.db, 'read', (db) => recoveryResets(db, options));
  if (format !== 'table') return printTable(flags.total ? tables.totals : tables.schemes, format);
  const { transfers, schemes, totals } = resetsForTerminal(tables);
  for (const table of flags.total ? [] : [transfers, schemes].filter(({ rows }) => rows.length > 0)) {
    await printTable(table, format);
    await write('\n');
  }
  await printTable(totals, format);
}
