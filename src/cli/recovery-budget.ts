import type { Command } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseDuration } from '../base/time.js';
import { BUDGET_COLUMNS, PEER_BUDGET_COLUMNS } from '../features/recovery/reports/columns.js';
import { dbOption, list, parsed } from './options.js';
import { between, type EstimateFlags, estimateOptions, estimateOptionsOf, parsePositive } from './recovery-options.js';
import { type TableFlags, withTableOptions } from './table-options.js';

interface Flags extends EstimateFlags, TableFlags {
  db: string;
  interval?: number[];
  faultRate: number;
  resetsPerDay?: number;
  digestShare?: number;
}

const EXAMPLES = `
Examples:
  bgptrace recovery budget --interval 10m,1h --fault-rate 0.1
  bgptrace recovery budget --resets-per-day 1 --digest-share 0.013`;

function parseInterval(text: string): number {
  if (parseDuration(text) === 0) throw new UsageError('an interval is at least 1s');
  return parseDuration(text);
}

export function addBudget(recovery: Command): void {
  const command = recovery
    .command('budget')
    .description('how often FRTR can send digests for what resets cost now, and the consistency that buys')
    .addHelpText('after', EXAMPLES)
    .action(run);
  const options = [
    list('--interval <lengths>', 'times between rounds of digests (default: the break-even one)', parseInterval),
    parsed('--fault-rate <faults>', 'faults that strike each route in a day', parsePositive).default(0.01),
    parsed('--resets-per-day <resets>', "in place of each peer's own rate", parsePositive),
    parsed(
      '--digest-share <share>',
      'use no database: a round of digests is this share of the table, such as 0.013',
      between(0.000001, 1),
    ).conflicts(['peerIp', 'peerAsn', 'restartTime', 'staleTime']),
    ...estimateOptions(),
    dbOption(),
  ];
  for (const option of options) command.addOption(option);
  withTableOptions(command);
}

async function run(flags: Flags): Promise<void> {
  const [{ assumedBudget, recoveryBudget }, { readSnapshot }, { showTable }] = await Promise.all([
    import('../features/recovery/reports/budget.js'),
    import('../query/snapshot.js'),
    import('./show.js'),
  ]);
  const { resetsPerDay, digestShare, faultRate } = flags;
  const options = { ...estimateOptionsOf(flags), resetsPerDay, faultRate, intervals: flags.interval };
  if (digestShare === undefined) {
    return showTable(flags, {
      columns: PEER_BUDGET_COLUMNS,
      make: () => readSnapshot(flags.db, options, recoveryBudget),
    });
  }
  if (resetsPerDay === undefined) throw new UsageError('--digest-share needs --resets-per-day');
  await showTable(flags, { columns: BUDGET_COLUMNS, make: () => assumedBudget(resetsPerDay, digestShare, options) });
}
