import { type Command, Option } from 'commander';
import { parseTime } from '../base/time.js';
import type { ReadOptions, ReadResult } from '../engine/reading/read-trace.js';
import { FORMATS } from '../output/table.js';
import type { PrintOptions } from '../runs/dump/dump.js';
import type { DumpFormat } from '../runs/dump/printer.js';
import { exitAfterReading } from './exit.js';
import { type FilterFlags, filtersOf, routeFilterOptions } from './filter-options.js';
import { type InputFlags, noInferOption, readOptionsOf, withInputs } from './input-options.js';
import { formatOption, limitOption, parsed, rangeOptions } from './options.js';

interface Flags extends InputFlags, FilterFlags {
  format: DumpFormat;
  limit?: number;
  inferResets: boolean;
}

function routeCommand(program: Command, name: string, own: Option[]): Command {
  const command = withInputs(program.command(name));
  for (const option of [
    ...own,
    formatOption(['bgpdump', ...FORMATS]),
    limitOption(),
    ...routeFilterOptions(),
    noInferOption(),
  ]) {
    command.addOption(option);
  }
  return command;
}

async function print(
  reading: ReadOptions,
  flags: Flags,
  work: (reading: ReadOptions, printing: PrintOptions) => Promise<ReadResult>,
): Promise<void> {
  const [{ warn, write }, { ProgressBar }] = await Promise.all([import('./output.js'), import('./progress.js')]);
  const bar = new ProgressBar();
  // A bar would garble lines that go to the same terminal.
  const onProgress = process.stdout.isTTY ? undefined : bar.reading;
  const printing = {
    filters: filtersOf(flags),
    format: flags.format,
    limit: flags.limit || undefined,
    inferResets: flags.inferResets,
    write,
  };
  exitAfterReading(await work({ ...reading, onWarning: warn, onProgress }, printing).finally(() => bar.stop()));
}

export function addDump(program: Command): void {
  routeCommand(program, 'dump', [new Option('--classify', "add each update's class"), ...rangeOptions()])
    .description('print the records of the inputs')
    .addHelpText('after', '\nExample:\n  bgptrace dump updates/ --prefix 193.0.0.0/21 --include-sub --classify')
    .action(async (inputs: string[], flags: Flags & { classify?: boolean }) => {
      const { dump } = await import('../runs/dump/dump.js');
      await print(readOptionsOf(inputs, flags, flags.start !== undefined), flags, (reading, printing) =>
        dump(reading, printing, flags.classify === true),
      );
    });
}

export function addRib(program: Command): void {
  routeCommand(program, 'rib', [
    parsed('--at <time>', 'the instant; records stamped with it are applied', parseTime).makeOptionMandatory(),
  ])
    .description("print the peers' tables at an instant")
    .addHelpText('after', '\nExample:\n  bgptrace rib bview.gz updates/ --at 2021-01-01T06:30:00Z --peer-asn 3333')
    .action(async (inputs: string[], flags: Flags & { at: number }) => {
      const { printRib } = await import('../runs/dump/rib.js');
      await print(readOptionsOf(inputs, flags, true), flags, (reading, printing) =>
        printRib(reading, printing, flags.at),
      );
    });
}
