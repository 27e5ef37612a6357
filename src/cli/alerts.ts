import { type Command, Option } from 'commander';
import { BgptraceError } from '../base/errors.js';
import { dbOption } from './options.js';
import { type TableFlags, withTableOptions } from './table-options.js';

interface Flags extends TableFlags {
  db: string;
  closed?: boolean;
}

async function run(flags: Flags): Promise<void> {
  const [{ showTable }, { STORED_ALERT_COLUMNS: columns, storedAlerts }] = await Promise.all([
    import('./show.js'),
    import('../runs/monitor/alerts/stored.js'),
  ]);
  await showTable(flags, {
    columns,
    make: () => {
      const rows = storedAlerts(flags.db, flags);
      if (!rows)
        throw new BgptraceError(
          `no monitor has used ${flags.db}; name a monitor's --db, or try \`bgptrace network check\` on this one`,
          { code: 'not_found' },
        );
      const none = flags.closed
        ? 'The monitor has raised no alert.'
        : 'No alert is open; --closed adds those that are over.';
      return { columns, rows, notes: rows.length === 0 ? [none] : [] };
    },
  });
}

export function addAlerts(program: Command): void {
  const command = program
    .command('alerts')
    .description("list a monitor's open alerts")
    .addHelpText('after', '\nExamples:\n  bgptrace alerts\n  bgptrace alerts --closed --format csv')
    .addOption(dbOption())
    .addOption(new Option('--closed', 'also list those that are over'))
    .action(run);
  withTableOptions(command);
}
