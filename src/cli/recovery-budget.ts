import type { Command } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseDuration } from '../base/time.js';
import type { OutputFormat } from '../output/table.js';
import { dbOption, formatOption, list, parsed } from './options.js';
import { between, type EstimateFlags, estimateOptions, estimateOptionsOf, parsePositive } from './recovery-options.js';

interface Flags extends EstimateFlags {
  db: string;
  format: OutputFormat;
  interval?: number[];
  faultRate: number;
  resetsPerDay?: number;
  digestShare?: number;
}

function parseInterval(text: string): number {
  if (parseDuration(text) === 0) throw new UsageError('an interval is at least 1s');
  return parseDuration(text);
}

export function addBudget(recovery: Command): void {
  const command = recovery
    .command('budget')
    .description('how often FRTR can send digests for what resets cost now, and the consistency that buys')
    .addHelpText(
      'after',
      '\nExamples:\n  bgptrace recovery budget --interval 10m,1h --fault-rate 0.1\n  bgptrace recovery budget --resets-per-day 1 --digest-share 0.013',
    )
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
    formatOption(),
  ];
  for (const option of options) command.addOption(option);
}

async function run(flags: Flags): Promise<void> {
  const [{ assumedBudget, recoveryBudget }, { withDatabase }, { printTable }] = await Promise.all([
    import('../features/recovery/reports/budget.js'),
    import('../store/database.js'),
    import('./output.js'),
  ]);
  const { resetsPerDay, digestShare, faultRate, format } = flags;
  const options = { ...estimateOptionsOf(flags), resetsPerDay, faultRate, intervals: flags.interval };
  if (digestShare === undefined) {
    return printTable(
      withDatabase(flags.db, 'read', (db) => recoveryBudget(db, options)),
      format,
    );
  }
  if (resetsPerDay === undefined) throw new UsageError('--digest-share needs --resets-per-day');
  await printTable(assumedBudget(resetsPerDay, digestShare, options), format);
}
