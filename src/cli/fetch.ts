import { type Command, Option } from 'commander';
import type { OutputFormat } from '../output/table.js';
import type { FetchedFile } from '../sources/archive/fetch.js';
import { type ArchiveFlags, archiveOptions } from './archive-options.js';
import { exitAfterReading } from './exit.js';
import { formatOption, list, parseName, type RangeFlags, rangeOf, rangeOptions } from './options.js';

interface Flags extends ArchiveFlags, RangeFlags {
  collector?: string[];
  dryRun?: boolean;
  format: OutputFormat;
}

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
    formatOption(),
  ];
  for (const option of options) command.addOption(option);
}

async function run(urls: string[], flags: Flags): Promise<void> {
  const [{ fetchArchives }, { printTable, say, warn }, { ProgressBar }, { counted }] = await Promise.all([
    import('../sources/archive/fetch.js'),
    import('./output.js'),
    import('./progress.js'),
    import('../output/cells.js'),
  ]);
  const bar = new ProgressBar();
  const { files, missing } = await fetchArchives({
    ...flags,
    ...rangeOf(flags),
    urls,
    collectors: flags.collector,
    onWarning: warn,
    onFile: (done, total) => bar.update(done / total, done, 'files'),
  }).finally(() => bar.stop());
  // A terminal has room for one of the two long columns.
  const places = flags.format !== 'table' ? ['url', 'path'] : [flags.dryRun || urls.length > 0 ? 'url' : 'path'];
  const named = flags.format === 'table' && urls.length > 0 ? [] : ['collector', 'kind', 'time'];
  await printTable({ columns: [...named, 'status', 'bytes', ...places], rows: files }, flags.format);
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
