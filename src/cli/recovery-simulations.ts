import type { Command } from 'commander';
import { BgptraceError } from '../base/errors.js';
import { SIMULATION_COLUMNS, SIMULATION_LIST_COLUMNS } from '../features/recovery/reports/columns.js';
import { dbOption, parseCount } from './options.js';
import { type TableFlags, withTableOptions } from './table-options.js';

export function addSimulations(recovery: Command): void {
  const command = recovery
    .command('simulations')
    .description('list the stored simulations, or print one again')
    .argument('[id]', 'the one to print', (text) => parseCount(text))
    .addOption(dbOption())
    .addHelpText('after', '\nExample:\n  bgptrace recovery simulations 1 --format csv')
    .action(run);
  withTableOptions(command);
}

async function run(id: number | undefined, { db, ...flags }: TableFlags & { db: string }): Promise<void> {
  const [{ simulationList, simulationTables }, { readSnapshot }, { showTable }] = await Promise.all([
    import('../features/recovery/reports/simulations.js'),
    import('../query/snapshot.js'),
    import('./show.js'),
  ]);
  if (id === undefined) {
    return showTable(flags, { columns: SIMULATION_LIST_COLUMNS, make: () => readSnapshot(db, {}, simulationList) });
  }
  await showTable(flags, {
    columns: SIMULATION_COLUMNS,
    make() {
      const table = readSnapshot(db, {}, simulationTables).get(id);
      if (table) return table;
      throw new BgptraceError(`${db} has no simulation ${id}; \`bgptrace recovery simulations\` lists them`, {
        code: 'not_found',
      });
    },
  });
}
