import type { Command } from 'commander';
import { UsageError } from '../base/errors.js';
import { DAY, parseDuration } from '../base/time.js';
import { type ArchiveFlags, archiveOptions } from './archive-options.js';
import { planOf, planOptions, redisOption, type ShardingFlags, shardDirOption, subcommand } from './cluster-options.js';
import { exitAfterReading, interruption } from './exit.js';
import { sayMerged } from './merge.js';
import { jobsOption, parsed } from './options.js';
import { type TableFlags, withTableOptions } from './table-options.js';

interface ReadingFlags extends ArchiveFlags {
  jobs?: number;
}

interface WorkerFlags extends ReadingFlags {
  redis: string;
  shardDir: string;
  lockTimeout: number;
}

const TERMINAL_ROWS = 50;
const YEAR = '--collector rrc00,rrc04 \\\n    --start 2021-01-01 --end 2022-01-01';

export function addCluster(program: Command): void {
  const cluster = program
    .command('cluster')
    .description('share an analysis among several machines')
    .addHelpText('after', `\nExample:\n  bgptrace cluster plan ${YEAR}`);
  subcommand(cluster, 'plan', 'print an analyze command for each shard, and then the merge', `${YEAR} > plan.sh`, [
    ...planOptions(),
    ...archiveOptions(),
    jobsOption(),
  ]).action(runPlan);
  subcommand(
    cluster,
    'submit',
    'queue the shards, wait for the workers, and merge',
    `${YEAR} --shard-dir /mnt/shards`,
    [...planOptions(), redisOption()],
  ).action(runSubmit);
  subcommand(cluster, 'worker', 'analyse queued shards until stopped', '--redis redis://head --shard-dir /mnt/shards', [
    redisOption(),
    shardDirOption(),
    parsed('--lock-timeout <length>', "silence after which a worker's shard goes to another", parseLock).default(
      30,
      '30s',
    ),
    ...archiveOptions(),
    jobsOption(),
  ]).action(runWorker);
  withTableOptions(
    subcommand(cluster, 'status', 'list the queued shards and their state', '--redis redis://head', [redisOption()]),
  ).action(runStatus);
}

function parseLock(text: string): number {
  const seconds = parseDuration(text);
  if (seconds < 1 || seconds > DAY) throw new UsageError('it must be from 1s to 1d');
  return seconds;
}

async function runPlan(flags: ShardingFlags & ReadingFlags): Promise<void> {
  const [{ planCommands }, { makeShardFolder }, { terminalWidth, write }, { continued }] = await Promise.all([
    import('../runs/cluster/commands.js'),
    import('../runs/cluster/plan.js'),
    import('./output.js'),
    import('../output/terminal/lines.js'),
  ]);
  const commands = planCommands(planOf(flags));
  makeShardFolder(flags.shardDir);
  const width = terminalWidth();
  const lines = width === undefined ? commands : commands.flatMap((command) => continued(command, width));
  await write(`${lines.join('\n')}\n`);
}

async function runSubmit(flags: ShardingFlags & { redis: string }): Promise<void> {
  const [{ submit }, { say, warn }, { formatCount }] = await Promise.all([
    import('../runs/cluster/submit.js'),
    import('./output.js'),
    import('../output/cells.js'),
  ]);
  let shown: number | undefined;
  // A shard takes minutes and a run hours, often into a log: so a line for each step, and no bar.
  const onProgress = (finished: number, total: number): void => {
    if (finished !== shown) say(`Shards finished: ${formatCount(finished)} of ${formatCount(total)}`);
    shown = finished;
  };
  const result = await submit({ ...planOf(flags), onProgress, onNews: say, onWarning: warn });
  await sayMerged(flags.db, result.shards, result);
  exitAfterReading(result);
}

async function runWorker({ redis, shardDir, lockTimeout, ...reading }: WorkerFlags): Promise<void> {
  const [{ work }, { say, warn }] = await Promise.all([import('../runs/cluster/worker.js'), import('./output.js')]);
  const signal = interruption(() => say('Stopping after the shard in hand; press Ctrl-C again to stop now.'));
  await work({ redis, shardDir, lockTimeout, reading, signal, onNews: say, onWarning: warn });
}

async function runStatus({ redis, ...flags }: TableFlags & { redis: string }): Promise<void> {
  const [{ clusterStatus, STATES, STATUS_COLUMNS: columns }, { warn }, { showTable }, { counted, formatCount }] =
    await Promise.all([
      import('../runs/cluster/status.js'),
      import('./output.js'),
      import('./show.js'),
      import('../output/cells.js'),
    ]);
  await showTable(flags, {
    columns,
    terminalRows: TERMINAL_ROWS,
    async make() {
      const { shards, workers } = await clusterStatus({ redis, onWarning: warn });
      const totals = Object.keys(STATES).map(
        (name) => `${formatCount(shards.filter(({ state }) => state === name).length)} ${name}`,
      );
      const connected =
        workers === null ? 'This Redis user may not list the workers' : `Connected: ${counted(workers, 'worker')}`;
      return { columns, rows: shards, notes: [`Shards: ${totals.join(', ')}. ${connected}.`] };
    },
  });
}
