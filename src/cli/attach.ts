import { type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseTime } from '../base/time.js';
import { ATTACHMENT_COLUMNS } from '../features/side/attach/columns.js';
import { SIDE_KINDS, type SideKind } from '../features/side/kinds.js';
import { parseChoice } from '../output/names.js';
import { orEmpty } from '../output/table.js';
import { type ArchiveFlags, archiveOptions } from './archive-options.js';
import { exitAfterReading } from './exit.js';
import { dbOption, list, parsed, parseName } from './options.js';
import { type TableFlags, withTableOptions } from './table-options.js';

interface Flags extends ArchiveFlags, TableFlags {
  db: string;
  fetch?: boolean;
  kind?: SideKind[];
  date?: number;
  list?: boolean;
  remove?: string[];
}

async function run(files: string[], flags: Flags): Promise<void> {
  const { showColumns, showTable } = await import('./show.js');
  const columns = ATTACHMENT_COLUMNS;
  if (flags.columns) return showColumns(flags, columns);
  if (files.length === 0 && !(flags.fetch ?? flags.list ?? flags.remove))
    throw new UsageError('name the files to attach, or give --fetch, --list or --remove');
  const [{ attachSideData }, { say, warn }] = await Promise.all([
    import('../features/side/attach/attach.js'),
    import('./output.js'),
  ]);
  const result = await attachSideData({ ...flags, files, onNotice: say, onWarning: warn });
  exitAfterReading(result);
  const make = () => orEmpty({ columns, rows: result.attachments }, 'Nothing is attached.');
  const wantsRows = flags.list || !flags.format.isLayout || flags.output !== undefined;
  if (wantsRows) await showTable(flags, { columns, make });
}

export function addAttach(program: Command): void {
  const command = program
    .command('attach')
    .description('store AS relationships, organisations, names, RPKI or IRR data for every command to use')
    .argument('[file|url...]', 'files of side data, compressed or not; each is recognised by its content')
    .addHelpText(
      'after',
      '\nExamples:' +
        '\n  bgptrace attach --fetch' +
        '\n  bgptrace attach 20240301.as-rel.txt.bz2 vrps.json ripe.db.route.gz' +
        '\n  bgptrace attach --list',
    )
    .action(run);
  const options = [
    dbOption(),
    new Option('--fetch', "download CAIDA's and RIPE's files for the dates of the trace"),
    parsed('--date <time>', 'the date of the files, or the date to fetch for', parseTime),
    list('--kind <kind>', `what the files are, or what to fetch: ${SIDE_KINDS.join(', ')}`, (text) =>
      parseChoice(text, SIDE_KINDS, 'kind'),
    ),
    new Option('--list', 'print what is attached'),
    list('--remove <id|kind|file>', 'remove these attachments', parseName),
    ...archiveOptions(),
  ];
  for (const option of options) command.addOption(option);
  withTableOptions(command);
}
