import { type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { LSP_COLUMNS, LSP_TOTAL_COLUMNS, REFRESH_COLUMNS } from '../features/restart/columns.js';
import type { Protection } from '../features/restart/rsvp/bypasses.js';
import type { RefreshOptions } from '../features/restart/rsvp/refresh.js';
import { choice, parseCount, parsed } from './options.js';
import {
  addChange,
  addInput,
  addOptions,
  type ChangeFlags,
  changeOf,
  downtimeOption,
  graceOption,
  type InputFlags,
  restartingOf,
  routerOption,
  timeOption,
  topologyOf,
} from './restart-options.js';
import { type TableFlags, withTableOptions } from './table-options.js';

interface LspFlags extends InputFlags, ChangeFlags, TableFlags {
  router?: string[];
  lsps?: string;
  protect: Protection;
  total?: boolean;
  downtime: number;
  grace: number;
}

interface RefreshFlags extends Omit<RefreshOptions, 'sessions'>, TableFlags {
  sessions?: number;
}

export function addLsps(restart: Command): void {
  const command = restart
    .command('lsps')
    .description('which RSVP-TE tunnels survive a restart while fast reroute is in use')
    .addOption(routerOption('a router that restarts'))
    .addOption(new Option('--lsps <file>', 'on each line, a name and its routers (default: an LSP for every pair)'))
    .addOption(choice('--protect <what>', 'what a bypass avoids', ['node', 'link']).default('node', 'node'))
    .addOption(new Option('--total', 'sum over the changes'))
    .addHelpText('after', '\nExample:\n  bgptrace restart lsps isis.txt --router R2 --each link --total')
    .action(runLsps);
  addInput(command);
  addChange(command, { withMetrics: false });
  addOptions(command, 'Timers:', [downtimeOption(), graceOption()]);
  withTableOptions(command);
}

async function runLsps(files: string[], flags: LspFlags): Promise<void> {
  const [{ lspTable, lspTotals }, { showTable }] = await Promise.all([
    import('../features/restart/rsvp/lsps.js'),
    import('./show.js'),
  ]);
  const { lsps: file, protect: protection, downtime, grace, total } = flags;
  await showTable(flags, {
    columns: total ? LSP_TOTAL_COLUMNS : LSP_COLUMNS,
    async make() {
      const options = { ...changeOf(flags), routers: restartingOf(flags), file, protection, downtime, grace };
      const table = lspTable((await topologyOf(files, flags)).network, options);
      return total ? lspTotals(table) : table;
    },
  });
}

export function addRefresh(restart: Command): void {
  const count = (flags: string, description: string, least = 1): Option =>
    parsed(flags, description, (text) => parseCount(text, least));
  const command = restart
    .command('refresh')
    .description('what it costs to refresh RSVP state, and to repair it with a digest tree')
    .addOption(count('--sessions <count>', 'the sessions that two neighbours share'))
    .addOption(timeOption('--refresh', 'the refresh period', 30))
    .addOption(count('--message-bytes <bytes>', "the size of one session's refresh message").default(200))
    .addOption(count('--mtu <bytes>', 'the largest packet').default(1500))
    .addHelpText('after', '\nExample:\n  bgptrace restart refresh --sessions 100000 --errors 50')
    .action(runRefresh);
  addOptions(command, 'Digest tree:', [
    count('--slots <count>', 'slots of the hash table (default: one for each session)'),
    count('--fanout <count>', 'signatures in a message (default: as many as fit)', 2),
    count('--errors <count>', 'sessions that are wrong, missing or stale in the run (default: 10)', 0),
    count('--seed <number>', 'decides the generated sessions', 0).default(1),
  ]);
  withTableOptions(command);
}

async function runRefresh(flags: RefreshFlags): Promise<void> {
  const [{ refreshTable }, { showTable }] = await Promise.all([
    import('../features/restart/rsvp/refresh.js'),
    import('./show.js'),
  ]);
  await showTable(flags, {
    columns: REFRESH_COLUMNS,
    make() {
      const { sessions } = flags;
      if (sessions === undefined) throw new UsageError('give the number of sessions with --sessions');
      if (flags.refresh === 0) throw new UsageError('--refresh must be more than 0');
      return refreshTable({ ...flags, sessions });
    },
  });
}
