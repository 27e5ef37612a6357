import type { Command } from 'commander';
import { BgptraceError } from '../base/errors.js';
import { EXIT } from './exit.js';
import { type TableFlags, withTableOptions } from './table-options.js';

async function run(path: string, flags: TableFlags): Promise<void> {
  const [{ showTable }, { loadNetwork }, { TRIAL_COLUMNS: columns, tryDestinations }] = await Promise.all([
    import('./show.js'),
    import('./network-file.js'),
    import('../runs/monitor/notify/trial.js'),
  ]);
  await showTable(flags, {
    columns,
    make: async () => {
      const network = loadNetwork(path);
      if (network.notify.length === 0)
        throw new BgptraceError(
          `${path} has no destination; add one, such as "notify: [{ to: slack, url_env: NOC_SLACK }]"`,
          { code: 'not_found' },
        );
      const rows = await tryDestinations(network);
      if (rows.some(({ result }) => result === 'failed')) process.exitCode = EXIT.failed;
      return { columns, rows };
    },
  });
}

export function addNetworkTest(network: Command): void {
  const command = network
    .command('test')
    .description('send one message to each destination of the file')
    .argument('<file>', 'the network file')
    .addHelpText('after', '\nExample:\n  bgptrace network test network.yml')
    .action(run);
  withTableOptions(command);
}
