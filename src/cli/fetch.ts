import { type Command, Option } from 'commander';
import { type Columns, column, optional } from '../output/columns.js';
import type { Table } from '../output/table.js';
import type { FetchedFile, FetchResult } from '../sources/options.js';
import { type ArchiveFlags, archiveOptions } from './archive-options.js';
import { exitAfterReading } from './exit.js';
import { list, parseName, type RangeFlags, rangeOf, rangeOptions } from './options.js';
import { isOurLayout, type TableFlags, withTableOptions } from './table-options.js';

interface Flags extends ArchiveFlags, RangeFlags, TableFlags {
  collector?: string[];
  dryRun?: boolean;
}

const COLUMNS = {
  collector: optional(column.text('the collector', { rank: 'key' })),
  kind: optional(column.choice(['rib', 'updates'], 'what the file holds')),
  time: optional(column.time("the time in the file's name", { rank: 'key' })),
  status: column.choice(
    ['cached', 'downloaded', 'wanted', 'missing'],
    'wanted means that a dry run would download it',
    { rank: 'answer' },
  ),
  bytes: optional(column.bytes('exact for a file in the cache; otherwise as the listing rounds it')),
  url: column.text("the file's address", { rank: 'key' }),
  path: optional(column.text('its place in the cache', { rank: 'key' })),
};

export function addFetch(program: Command): void {
  const command = program
    .command('fetch')
    .description('download the files that an analysis needs into the cache')
    .argument('[url...]', 'files to download, in place of --collector')
    .addHelpText('after', '\nExample:\n  bgptrace fetch --collector rrc00 --start 2001-09-18 --duration 1d --dry-run')
    .action(run);
  const options = [
    list('--collector <name>', 'the archives to read, such as rrc00 or route-views2', parseName),
    ...rangeOptions(),
    new Option('--dry-run', 'list the files and their size, and download none'),
    ...archiveOptions(),
  ];
  for (const option of options) command.addOption(option);
  withTableOptions(command);
}

async function run(urls: string[], flags: Flags): Promise<void> {
  const { showColumns, showTable } = await import('./show.js');
  if (flags.columns) return showColumns(flags, COLUMNS);
  const [{ fetchArchives }, { say, warn }, { ProgressBar }, { counted }] = await Promise.all([
    import('../sources/archive/fetch.js'),
    import('./output.js'),
    import('./progress.js'),
    import('../output/cells.js'),
  ]);
  const bar = new ProgressBar();
  let { files, missing }: FetchResult = { files: [], missing: 0 };
  const make = async (): Promise<Table<Columns>> => {
    ({ files, missing } = await fetchArchives({
      ...flags,
      ...rangeOf(flags),
      urls,
      collectors: flags.collector,
      onWarning: warn,
      onFile: (done, total) => bar.update(done / total, done, 'files'),
    }).finally(() => bar.stop()));
    return { columns: columnsToShow(flags, urls.length > 0), rows: files };
  };
  await showTable(flags, { columns: COLUMNS, make });
  const total = (status: FetchedFile['status']): string => {
    const chosen = files.filter((file) => file.status === status);
    return `${counted(chosen.length, 'file')}${sizeOf(chosen)}`;
  };
  say(
    `${flags.dryRun ? `To download: ${total('wanted')}` : `Downloaded: ${total('downloaded')}`}. Cached already: ${total('cached')}.`,
  );
  exitAfterReading({ damage: 0, missing });
}

function sizeOf(files: FetchedFile[]): string {
  if (files.length === 0 || files.some(({ bytes }) => bytes === null)) return '';
  const megabytes = files.reduce((sum, { bytes }) => sum + (bytes ?? 0), 0) / 1e6;
  return `, ${megabytes < 1000 ? `${megabytes.toFixed(1)} MB` : `${(megabytes / 1000).toFixed(1)} GB`}`;
}

/** A terminal has room for one of the two long columns. */
function columnsToShow(flags: Flags, hasUrls: boolean): Columns {
  if (!isOurLayout(flags)) return COLUMNS;
  const { status, bytes, url, path, ...named } = COLUMNS;
  return hasUrls ? { status, bytes, url } : { ...named, status, bytes, ...(flags.dryRun ? { url } : { path }) };
}
