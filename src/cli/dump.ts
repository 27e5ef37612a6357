import { type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseTime } from '../base/time.js';
import type { ReadOptions, ReadResult } from '../engine/reading/read-trace.js';
import type { History } from '../features/history/reader/history.js';
import type { Columns, Row } from '../output/columns.js';
import { BGPDUMP, ROW_FORMATS } from '../output/formats.js';
import { CLASSIFIED_COLUMNS, DIFF_COLUMNS, DUMP_COLUMNS, ROUTE_COLUMNS } from '../runs/dump/columns.js';
import type { PrintOptions } from '../runs/dump/printer.js';
import { exitAfterReading } from './exit.js';
import { type FilterFlags, filtersOf, routeFilterOptions } from './filter-options.js';
import { type InputFlags, noInferOption, readOptionsOf, withInputs } from './input-options.js';
import { parsed, rangeOptions } from './options.js';
import { type TableFlags, withTableOptions } from './table-options.js';

interface Flags extends InputFlags, Omit<FilterFlags, 'collector'>, TableFlags<typeof BGPDUMP> {
  db?: string;
  inferResets: boolean;
}

/** How a command prints from inputs, and from a database's history. The second may say why it printed nothing. */
interface Job {
  columns: Columns;
  fetches: boolean;
  fromInputs(reading: ReadOptions & { inferResets: boolean }, printing: PrintOptions): Promise<ReadResult>;
  fromHistory(history: History, printing: PrintOptions): Promise<string | undefined>;
}

interface Output extends Pick<PrintOptions, 'emit'> {
  end(whyEmpty: string | undefined): Promise<void>;
}

function routeCommand(program: Command, name: string, own: Option[]): Command {
  const command = withInputs(program.command(name));
  const db = new Option('--db <file>', "read this database's history, in place of inputs");
  for (const option of [db, ...own, ...routeFilterOptions(), noInferOption()]) command.addOption(option);
  return withTableOptions(command, [BGPDUMP, ...ROW_FORMATS]);
}

async function openOutput({ format, ...flags }: Flags, columns: Columns): Promise<Output> {
  if (format.holds === 'rows') {
    const printer = await (await import('./show.js')).openRows({ ...flags, format }, columns);
    return { emit: (rows) => printer.rows(rows as Row[]), end: (why) => printer.end(why ? [why] : []) };
  }
  if (flags.fields || flags.sort)
    throw new UsageError(
      "bgpdump's lines have fixed fields and order; with --fields or --sort, give a --format such as table or csv",
    );
  const [{ openDestination }, { say }] = await Promise.all([import('./destination.js'), import('./output.js')]);
  const destination = openDestination(flags);
  return {
    emit: (lines) => destination.write(lines as Buffer),
    async end(why) {
      destination.close();
      if (why) say(why);
    },
  };
}

async function print(inputs: string[], flags: Flags, job: Job): Promise<void> {
  if (flags.columns) return (await import('./show.js')).showColumns(flags, job.columns);
  const { db, inferResets } = flags;
  if (db !== undefined && inputs.length > 0) throw new UsageError('give inputs or --db, not both');
  if (db !== undefined && !inferResets)
    throw new UsageError('--no-infer-resets cannot change a history; it has the classes that `analyze` gave it');
  const asked = filtersOf(flags);
  const { history, filters } =
    db === undefined
      ? { history: undefined, filters: asked }
      : (await import('../runs/history/open.js')).openHistory(db, asked);
  const { emit, end } = await openOutput(flags, job.columns);
  const limit = flags.sort ? undefined : flags.limit || undefined;
  const printing = { filters, asLines: flags.format.holds === 'lines', limit, emit };
  if (history) return end(await job.fromHistory(history, printing));

  const [{ warn }, { ProgressBar }] = await Promise.all([import('./output.js'), import('./progress.js')]);
  const bar = new ProgressBar();
  // A bar would garble lines that go to the same terminal.
  const onProgress = process.stdout.isTTY && !flags.output ? undefined : bar.reading;
  const reading = { ...readOptionsOf(inputs, flags, job.fetches), inferResets, onWarning: warn, onProgress };
  const result = await job.fromInputs(reading, printing).finally(() => bar.stop());
  await end(undefined);
  exitAfterReading(result);
}

export function addDump(program: Command): void {
  routeCommand(program, 'dump', [
    new Option('--classify', "add each update's class"),
    new Option(
      '--with-withdrawals',
      'with a filter on attributes, also the withdrawals of the routes that matched, but not the announcements that replace them',
    ),
    ...rangeOptions(),
  ])
    .description('print the records of the inputs, or of a database')
    .addHelpText(
      'after',
      '\nExamples:\n  bgptrace dump updates/ --prefix 193.0.0.0/21 --include-sub --classify' +
        '\n  bgptrace dump --db bgptrace.db --format parquet --output updates.parquet',
    )
    .action((inputs: string[], flags: Flags & { classify?: boolean }) => {
      const classify = flags.classify === true;
      return print(inputs, flags, {
        columns: classify ? CLASSIFIED_COLUMNS : DUMP_COLUMNS,
        fetches: flags.start !== undefined,
        fromInputs: async (reading, printing) =>
          (await import('../runs/dump/dump.js')).dump(reading, printing, classify),
        fromHistory: async (history, printing) =>
          (await import('../runs/history/stored-dump.js')).dumpStored(history, printing, classify),
      });
    });
}

export function addRib(program: Command): void {
  routeCommand(program, 'rib', [
    parsed('--at <time>', 'the instant; records stamped with it are applied', parseTime).makeOptionMandatory(),
    parsed('--diff <time>', 'list the routes that are different at this second instant', parseTime),
  ])
    .description("print the peers' tables at an instant, or what changed between two")
    .addHelpText(
      'after',
      '\nExamples:\n  bgptrace rib bview.gz updates/ --at 2021-01-01T06:30:00Z --peer-asn 3333' +
        '\n  bgptrace rib --db bgptrace.db --at 2021-01-01T06:30 --diff 2021-01-01T07:00',
    )
    .action((inputs: string[], flags: Flags & { at: number; diff?: number }) => {
      const { at, diff } = flags;
      return print(inputs, flags, {
        columns: diff === undefined ? ROUTE_COLUMNS : DIFF_COLUMNS,
        fetches: true,
        async fromInputs(reading, printing) {
          if (diff !== undefined && reading.inputs?.includes('-'))
            throw new UsageError('--diff reads its inputs twice, which stdin cannot be; analyse it, and use --db');
          return (await import('../runs/dump/rib.js')).printRib(reading, printing, at, diff);
        },
        async fromHistory(history, printing) {
          const [{ printStoredRib }, { warn }] = await Promise.all([
            import('../runs/history/stored-rib.js'),
            import('./output.js'),
          ]);
          await printStoredRib(history, { ...printing, at, diff, warn });
          return undefined;
        },
      });
    });
}
