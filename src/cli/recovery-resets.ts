import { type Command, Option } from 'commander';
import { SCHEME_COLUMNS, TOTAL_COLUMNS } from '../features/recovery/reports/columns.js';
import type { RecoveryScheme } from '../features/recovery/schemes.js';
import { dbOption, type RangeFlags, rangeOf, rangeOptions } from './options.js';
import { distinct, type EstimateFlags, estimateOptions, estimateOptionsOf, schemeOption } from './recovery-options.js';
import { isOurLayout, type TableFlags, withTableOptions } from './table-options.js';

interface Flags extends EstimateFlags, RangeFlags, TableFlags {
  db: string;
  scheme?: RecoveryScheme[];
  total?: boolean;
  supposeOffered?: boolean;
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
    new Option('--suppose-offered', 'price gr and llgr as if every peer had offered them'),
    ...estimateOptions(),
    ...rangeOptions(),
    dbOption(),
  ];
  for (const option of options) command.addOption(option);
  for (const option of withTableOptions(command).options.filter(({ long }) => long === '--limit')) {
    option.description = `only this many transfers, the largest; 0 for all (default: ${TERMINAL_LIMIT} in a table, else all)`;
  }
}

async function run(flags: Flags): Promise<void> {
  const [{ recoveryResets, resetsForTerminal }, { readSnapshot }, { write }, { showTable }] = await Promise.all([
    import('../features/recovery/reports/resets.js'),
    import('../query/snapshot.js'),
    import('./output.js'),
    import('./show.js'),
  ]);
  const { format, limit = format.isLayout ? TERMINAL_LIMIT : 0 } = flags;
  const options = {
    ...estimateOptionsOf(flags),
    ...rangeOf(flags),
    limit,
    supposeOffered: flags.supposeOffered,
    schemes: flags.scheme && distinct(flags.scheme),
  };
  const read = (): ReturnType<typeof recoveryResets> => readSnapshot(flags.db, options, recoveryResets);
  // Here the limit counts transfers, not rows.
  const printing = { ...flags, limit: undefined };
  if (flags.total) return showTable(printing, { columns: TOTAL_COLUMNS, make: () => read().totals });
  const wantsOneTable = !isOurLayout(flags) || flags.columns || flags.output;
  if (wantsOneTable) return showTable(printing, { columns: SCHEME_COLUMNS, make: () => read().schemes });
  for (const [i, table] of resetsForTerminal(read()).entries()) {
    if (i > 0) await write('\n');
    await showTable(printing, { columns: table.columns, make: () => table });
  }
}
