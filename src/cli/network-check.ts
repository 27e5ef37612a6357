import { type Command, Option } from 'commander';
import { ALERT_COLUMNS, EXPLAINED_COLUMNS } from '../features/network/check/columns.js';
import { dbOption, type RangeFlags, rangeOf, rangeOptions } from './options.js';
import { type TableFlags, withTableOptions } from './table-options.js';

interface CheckFlags extends TableFlags, RangeFlags {
  db: string;
  all?: boolean;
}

async function run(file: string, flags: CheckFlags): Promise<void> {
  const columns = flags.all ? EXPLAINED_COLUMNS : ALERT_COLUMNS;
  if (flags.columns) return (await import('./show.js')).showColumns(flags, columns);
  const question = { ...rangeOf(flags), all: flags.all };
  return (await import('./network-check-output.js')).printCheck(file, question, columns, flags);
}

export function addCheck(network: Command): void {
  const command = network
    .command('check')
    .description("list the alerts that a network file would have raised on a database's history")
    .argument('<file>', 'the network file')
    .addHelpText(
      'after',
      '\nExamples:' +
        '\n  bgptrace network check network.yml --db week.db' +
        '\n  bgptrace network check network.yml --start 2024-03-05 --duration 1d --all',
    )
    .action(run);
  for (const option of [
    dbOption(),
    ...rangeOptions(),
    new Option('--all', 'also list what was held back, and say why'),
  ])
    command.addOption(option);
  withTableOptions(command);
}
