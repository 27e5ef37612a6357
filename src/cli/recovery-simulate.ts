import { existsSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseTime } from '../base/time.js';
import { SIMULATION_COLUMNS } from '../features/recovery/reports/columns.js';
import {
  DEFAULT_DIGEST_BYTES,
  DEFAULT_ENCODING_RATIO,
  DEFAULT_TREE,
  ERROR_KINDS,
  type ErrorKind,
  type RecoveryScheme,
  SCHEMES,
} from '../features/recovery/schemes.js';
import type { TableChoice } from '../features/recovery/simulation/simulate-peer.js';
import { exitAfterReading } from './exit.js';
import { peerOptions } from './filter-options.js';
import { type InputFlags, noInferOption, readOptionsOf, withInputs } from './input-options.js';
import { dbOption, list, parseCount, parsed } from './options.js';
import { between, distinct, oneOf, type PeerFlags, parsePositive, schemeOption } from './recovery-options.js';
import { type TableFlags, withTableOptions } from './table-options.js';

interface Flags extends InputFlags, PeerFlags, TableFlags {
  at?: number;
  from?: number;
  to?: number;
  scheme?: RecoveryScheme[];
  errors?: ErrorKind[];
  probability?: number[];
  encodingRatio?: number[];
  digestSize: number;
  treeBranches: number;
  treeDepth: number;
  rounds: number;
  runs: number;
  seed: number;
  saltRounds: number;
  attributeHash?: boolean;
  db: string;
  store: boolean;
}

const EXAMPLES = `
Examples:
  bgptrace recovery simulate bview.gz --peer-asn 1853 --scheme frtr,riblt \\
    --probability 0.001,0.1
  bgptrace recovery simulate bview.gz --tree-branches 64 --tree-depth 3
  bgptrace recovery simulate bview.gz updates/ \\
    --from 2021-01-01T01:00Z --to 2021-01-01T01:10Z`;

const MOST_REPEATS = 10_000;

function parseRepeats(text: string): number {
  if (parseCount(text) > MOST_REPEATS) throw new UsageError(`${text} is more than the most allowed, ${MOST_REPEATS}`);
  return parseCount(text);
}

const count = (flags: string, description: string, usual: number): Option =>
  parsed(flags, description, (text) => parseCount(text)).default(usual);

export function addSimulate(recovery: Command): void {
  const command = withInputs(recovery.command('simulate'))
    .description("damage a copy of a peer's table, and repair it with each scheme")
    .addHelpText('after', EXAMPLES)
    .action(run);
  const options = [
    ...peerOptions(),
    parsed('--at <time>', 'take the table at this instant (default: the end of the inputs)', parseTime),
    parsed('--from <time>', 'in place of errors, an outage from this instant', parseTime).conflicts([
      'at',
      'errors',
      'probability',
    ]),
    parsed('--to <time>', 'the end of the outage', parseTime),
    schemeOption(),
    list('--errors <kinds>', `any of ${ERROR_KINDS.join(', ')} (default: mixed)`, oneOf(ERROR_KINDS)),
    list('--probability <numbers>', 'that an error strikes a route (default: 0.01)', between(0, 1)),
    list('--encoding-ratio <bits>', "FRTR's digest bits a route (default: 5)", parsePositive),
    count('--digest-size <bytes>', "the size of each of FRTR's digests", DEFAULT_DIGEST_BYTES),
    count('--tree-branches <count>', 'the children of each node of the digest tree', DEFAULT_TREE.branches),
    count('--tree-depth <levels>', 'the levels of the digest tree below its root', DEFAULT_TREE.depth),
    parsed('--rounds <count>', 'rounds of recovery in a run', parseRepeats).default(1),
    parsed('--runs <count>', 'runs to average', parseRepeats).default(30),
    parsed('--seed <number>', 'fixes the errors and the salts', (text) => parseCount(text, 0)).default(1),
    parsed('--salt-rounds <count>', 'rounds that FRTR keeps a salt, updating digests in place', parseRepeats).default(
      1,
    ),
    new Option('--attribute-hash', "FRTR's digests cover a hash that is sent with each route"),
    noInferOption(),
    dbOption(),
    new Option('--no-store', 'do not keep the results in the database'),
  ];
  for (const option of options) command.addOption(option);
  withTableOptions(command);
}

function choiceOf({ peerIp, peerAsn, at, from, to, errors = ['mixed'], probability = [0.01] }: Flags): TableChoice {
  if (from === undefined && to === undefined) {
    return { peerIp, peerAsn, at, damage: { errors: distinct(errors), probabilities: distinct(probability) } };
  }
  if (from === undefined || to === undefined) throw new UsageError('an outage needs both --from and --to');
  if (to <= from) throw new UsageError('--to must come after --from');
  return { peerIp, peerAsn, at: to, damage: { outageStart: from } };
}

async function run(inputs: string[], flags: Flags): Promise<void> {
  const { showColumns, showTable } = await import('./show.js');
  if (flags.columns) return showColumns(flags, SIMULATION_COLUMNS);
  const choice = choiceOf(flags);
  const [{ simulatePeer }, report, { withDatabase }, { storeSimulation }, { say, warn }, { ProgressBar }] =
    await Promise.all([
      import('../features/recovery/simulation/simulate-peer.js'),
      import('../features/recovery/reports/simulations.js'),
      import('../store/database.js'),
      import('../features/recovery/simulation/stored-simulations.js'),
      import('./output.js'),
      import('./progress.js'),
    ]);
  const { db, store, rounds, runs, seed, saltRounds, attributeHash = false } = flags;
  // A file that cannot take the results should be refused before the work, not after.
  if (store && existsSync(db)) withDatabase(db, 'create', () => {}, warn);
  let bar = new ProgressBar();
  const reading = {
    ...readOptionsOf(inputs, flags, choice.at !== undefined),
    onWarning: warn,
    onProgress: bar.reading,
  };
  const simulation = await simulatePeer(reading, choice, {
    ...{ rounds, runs, seed, saltRounds, attributeHash, workers: flags.jobs },
    sizes: { digestBytes: flags.digestSize, treeBranches: flags.treeBranches, treeDepth: flags.treeDepth },
    schemes: distinct(flags.scheme ?? SCHEMES),
    encodingRatios: distinct(flags.encodingRatio ?? [DEFAULT_ENCODING_RATIO]),
    onProgress(done, total) {
      if (done > 0) return bar.update(done / total, done, 'runs');
      bar.stop();
      bar = new ProgressBar();
    },
  }).finally(() => bar.stop());
  const table = report.simulationTable(simulation);
  // Stored first, since `| head` ends the printing; printed even if it cannot be stored.
  let id: number | undefined;
  try {
    if (store) id = withDatabase(db, 'create', (open) => storeSimulation(open, simulation), warn);
  } finally {
    // A database that has not taken the results is not asked for its names.
    const printing = { ...flags, db: id === undefined ? undefined : db };
    await showTable(printing, { columns: SIMULATION_COLUMNS, make: () => table });
  }
  if (id !== undefined) say(`Stored in ${db} as simulation ${id}.`);
  exitAfterReading(simulation);
}
