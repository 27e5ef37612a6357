import { type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseDuration } from '../base/time.js';
import type { Flag } from '../features/history/story/flags.js';
import { columnsOf, VIEWS, type ViewName, type ViewOptions } from '../features/history/views/columns.js';
import type { Subject } from '../features/history/views/subject.js';
import { parseHistoryTarget } from '../features/history/views/target.js';
import type { Row } from '../output/columns.js';
import { type Format, HTML, ROW_FORMATS } from '../output/formats.js';
import { type FilterFlags, filtersOf, routeFilterOptions } from './filter-options.js';
import { choice, dbOption, list, parsed, parseName, rangeOptions } from './options.js';
import { isOurLayout, type TableFlags, withTableOptions } from './table-options.js';

interface Flags<Own extends Format = never> extends FilterFlags, TableFlags<Own>, ViewOptions {
  db: string;
  view?: ViewName;
  exact?: boolean;
}

const ROWS_IN_BATCH = 2000;
const STORY_WIDTH = 80;

async function incidentsOn(subject: Subject): Promise<Flag[]> {
  const [{ flagsOn }, { withDatabase }] = await Promise.all([
    import('../features/incidents/flags.js'),
    import('../store/database.js'),
  ]);
  return withDatabase(subject.history.database, 'read', (db) => flagsOn(db, subject));
}

async function printStory(subject: Subject, flags: Flags): Promise<void> {
  const [{ storyLines }, { asNamesOf }, { openDestination }] = await Promise.all([
    import('../features/history/story/story.js'),
    import('./show.js'),
    import('./destination.js'),
  ]);
  const asNames = await asNamesOf(flags);
  const destination = openDestination(flags);
  const lines = storyLines(subject, { width: destination.width ?? STORY_WIDTH, asNames }, await incidentsOn(subject));
  await destination.write(`${lines.join('\n')}\n`);
  destination.close();
}

async function printPage(subject: Subject, flags: Flags<typeof HTML>): Promise<void> {
  const [{ historyPage }, { asNamesOf }, { writePage }] = await Promise.all([
    import('../features/history/page/page.js'),
    import('./show.js'),
    import('./page-output.js'),
  ]);
  await writePage(flags, 'history.html', async () =>
    historyPage(subject, { asNames: await asNamesOf(flags), flags: await incidentsOn(subject) }),
  );
}

function nextBatch(rows: Iterator<Row>): Row[] {
  const batch: Row[] = [];
  for (let next = rows.next(); !next.done; next = rows.next()) if (batch.push(next.value) === ROWS_IN_BATCH) break;
  return batch;
}

async function printView(subject: Subject, view: ViewName, flags: Flags): Promise<void> {
  const [{ viewRows }, { caveats, partNotes, whyNoRows }, { openRows, showTable }, { warn }] = await Promise.all([
    import('../features/history/views/answer.js'),
    import('../features/history/views/caveats.js'),
    import('./show.js'),
    import('./output.js'),
  ]);
  const columns = columnsOf(view, flags);
  const rows = viewRows(subject, view, flags)[Symbol.iterator]();
  let batch = nextBatch(rows);
  const lack = subject.history.lacks(subject.filters);
  if (lack && batch.length > 0 && !flags.format.isLayout) warn(lack);
  for (const note of partNotes(subject)) warn(note);
  const notes = batch.length === 0 ? whyNoRows(subject, view) : flags.format.isLayout ? caveats(subject, view) : [];
  // A terminal fits more columns if it sees all the rows at once.
  if (batch.length < ROWS_IN_BATCH) return showTable(flags, { columns, make: () => ({ columns, rows: batch, notes }) });
  const printer = await openRows(flags, columns);
  for (; batch.length > 0 && !printer.isFull; batch = nextBatch(rows)) await printer.rows(batch);
  await printer.end(notes);
}

export function addHistory(program: Command): void {
  const views = Object.entries(VIEWS).map(([name, { about }]) => `  ${name.padEnd(12)}${about}`);
  const command = program
    .command('history')
    .description('tell what happened to a prefix, an address or an AS')
    .argument('[target]', 'a prefix, an address, or an AS such as AS3333')
    .addHelpText(
      'after',
      `\nViews:\n${views.join('\n')}\n\nExamples:` +
        '\n  bgptrace history 193.0.0.0/21' +
        '\n  bgptrace history AS3333 --view neighbours' +
        '\n  bgptrace history AS3333 --view routes --community blackhole' +
        '\n  bgptrace history 193.0.0.0/21 --format html --output history.html',
    )
    .action(async (target: string | undefined, flags: Flags<typeof HTML>) => {
      const { view = 'origins', exact, format, limit, bin, by, output } = flags;
      if (flags.columns) return (await import('./show.js')).showColumns(flags, columnsOf(view, flags));
      if (target === undefined)
        throw new UsageError('name a prefix, an address or an AS, as in `bgptrace history AS3333`');
      const question = { target: parseHistoryTarget(target), exact, filters: filtersOf(flags) };
      const subject = (await import('../runs/history/stored-subject.js')).storedSubject(flags.db, question);
      if (format.holds === 'page') return printPage(subject, flags);
      const printing = { ...flags, format };
      const isStory = isOurLayout(printing) && (flags.view ?? limit ?? bin ?? by ?? output) === undefined;
      return isStory ? printStory(subject, printing) : printView(subject, view, printing);
    });
  const options = [
    dbOption(),
    choice('--view <view>', 'print the rows of one of the views below, in place of the story', Object.keys(VIEWS)),
    new Option('--exact', "leave out the routes inside and around the target's prefixes"),
    parsed('--bin <length>', 'the step of the view visibility, such as 5m', parseDuration),
    choice('--by <grouping>', 'for the view visibility: rows for each collector', ['collector']),
    list('--collector <name>', 'this collector', parseName),
    ...routeFilterOptions(),
    new Option(
      '--with-withdrawals',
      'with --as-path or --community, list the withdrawals of those routes too, but not what replaces them',
    ),
    ...rangeOptions(),
  ];
  for (const option of options) command.addOption(option);
  withTableOptions(command, [...ROW_FORMATS, HTML]);
}
