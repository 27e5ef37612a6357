import type { Command } from 'commander';
import { BgptraceError } from '../base/errors.js';
import type { OutputFormat } from '../output/table.js';
import { dbOption, formatOption, parseCount } from './options.js';

export function addSimulations(recovery: Command): void {
  recovery
    .command('simulations')
    .description('list the stored simulations, or print one again')
    .argument('[id]', 'the one to print', (text) => parseCount(text))
    .addOption(dbOption())
    .addOption(formatOption())
    .addHelpText('after', '\nExample:\n  bgptrace recovery simulations 1 --format csv')
    .action(run);
}

async function run(id: number | undefined, { db, format }: { db: string; format: OutputFormat }): Promise<void> {
  const [{ simulationForTerminal, simulationList, simulationTables }, { withDatabase }, { printTable }] =
    await Promise.all([
      import('../features/recovery/reports/simulations.js'),
      import('../store/database.js'),
      import('./output.js'),
    ]);
  if (id === undefined) return printTable(withDatabase(db, 'read', simulationList), format);
  const table = withDatabase(db, 'read', simulationTables).get(id);
  if (!table) throw new BgptraceError(`${db} has no simulation ${id}; \`bgptrace recovery simulations\` lists them`);
  await printTable(format === 'table' ? simulationForTerminal(table) : table, format);
}
