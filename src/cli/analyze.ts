import { type Command, Option } from 'commander';
import { parseDuration } from '../base/time.js';
import { parseAsn, parsePrefix } from '../formats/bgp/address.js';
import { EXIT, exitAfterReading, interruption } from './exit.js';
import { type InputFlags, noInferOption, readOptionsOf, withInputs } from './input-options.js';
import {
  dbOption,
  dbSuffix,
  list,
  mapOption,
  parsed,
  parseName,
  type RangeFlags,
  rangeOf,
  rangeOptions,
} from './options.js';
import { type WatchFlags, watchOptions } from './watch-options.js';

interface Flags extends InputFlags, RangeFlags, WatchFlags {
  db: string;
  history: boolean;
  prefix?: string[];
  originAsn?: number[];
  network?: string;
}

const scopeOptions = (): Option[] =>
  [
    list('--prefix <prefix>', 'keep only this prefix, with the routes inside and around it', (text) => {
      parsePrefix(text);
      return text.trim();
    }),
    list('--origin-asn <asn>', 'the same for the prefixes of this AS; the inputs are read twice', parseAsn),
    parsed('--network <file>', 'the same for the prefixes and the ASes of this network file', parseName),
  ].map((option) => option.helpGroup('Scope:'));

export function addAnalyze(program: Command): void {
  const command = withInputs(program.command('analyze'), 'lanes: threads that each analyse a share of the peers')
    .description('classify every update, and add the results to the database')
    .addHelpText(
      'after',
      '\nExamples:\n  bgptrace analyze bview.20210101.0000.gz updates/\n  bgptrace analyze --collector rrc00 --start 2001-09-18 --end 2001-09-19',
    )
    .action(run);
  const options = [
    ...rangeOptions(),
    dbOption(),
    ...scopeOptions(),
    ...watchOptions(),
    mapOption(),
    noInferOption(),
    new Option('--no-history', 'keep only the results, not every update; this saves disk space'),
    parsed(
      '--exchange-window <length>',
      'how long after a session comes up a first announcement is a table exchange (default: 25m)',
      parseDuration,
    ),
    parsed(
      '--checkpoint-every <length>',
      'work between checkpoints (default: 30s, more for large tables)',
      parseDuration,
    ),
  ];
  for (const option of options) command.addOption(option);
}

async function run(inputs: string[], flags: Flags): Promise<void> {
  const [{ analyze }, { say, warn }, { ProgressBar }, { counted }, { setFlagsFromString }] = await Promise.all([
    import('../runs/analyze/analyze.js'),
    import('./output.js'),
    import('./progress.js'),
    import('../output/cells.js'),
    import('node:v8'),
  ]);
  // The heap is small and the buffers beside it are many, so by default V8 would collect it several times a second.
  setFlagsFromString('--heap-growing-percent=500');
  // Every lane compiles the engine anew, and peeling loops makes that dearer without making the code quicker.
  setFlagsFromString('--no-turbo-loop-peeling');
  const bar = new ProgressBar();
  const signal = interruption(() => say('Stopping at a checkpoint; press Ctrl-C again to stop now.'));
  const options = { ...readOptionsOf(inputs, flags, flags.start !== undefined), ...rangeOf(flags) };
  const result = await analyze({ ...options, signal, onWarning: warn, onProgress: bar.reading }).finally(() =>
    bar.stop(),
  );
  const inScope = (flags.prefix ?? flags.originAsn ?? flags.network) ? ' in scope' : '';
  const read = `${counted(result.updates, 'update')}${inScope} from ${counted(result.inputs, 'input')} into ${flags.db}`;
  if (result.interrupted) {
    say(`Stopped after reading ${read}. The same command resumes from here.`);
    process.exitCode = EXIT.interrupted;
    return;
  }
  if (inScope && result.inputs > 0)
    for (const note of (await import('../query/route-scope.js')).keptNotesAt(flags.db)) say(note);
  if (flags.start !== undefined) say('Updates before --start are read to learn the routes, and are in no report.');
  say(`Read ${read} in ${(performance.now() / 1000).toFixed(1)} s. Next: bgptrace report${dbSuffix(flags.db)}`);
  exitAfterReading(result);
}
