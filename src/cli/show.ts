/** Prints rows as the options of table-options.ts ask. */
import { stripVTControlCharacters } from 'node:util';
import chalk from 'chalk';
import { UsageError } from '../base/errors.js';
import type { SideOverrides } from '../features/side/side-files.js';
import { type AsNames, holdsAses } from '../output/as-names.js';
import { printable } from '../output/cells.js';
import { type Column, type Columns, column, type Row } from '../output/columns.js';
import { type Format, TABLE } from '../output/formats.js';
import { sortedRows } from '../output/sort.js';
import type { Table } from '../output/table.js';
import { chosenColumns, sortKeys } from './column-choice.js';
import { openDestination } from './destination.js';
import { say, wrap } from './output.js';
import type { TableFlags } from './table-options.js';

/** A string has a limit on its length, and short ones are quicker to collect. */
const ROWS_IN_PIECE = 500;

export interface RowPrinter {
  /** It has had `--limit` rows, and drops any more. */
  readonly isFull: boolean;
  rows(rows: Row[]): Promise<void>;
  /** Notes follow a table. Beside the other formats, only the reason for having no rows is given, on stderr. */
  end(notes?: string[]): Promise<void>;
}

interface Extras {
  /** Lines that go before the table format, as they are. */
  preface?: string;
  /** The names of `--as-names`, if they came with other side data. A pipe cannot be read twice. */
  asNames?: AsNames;
}

function checkDestination({ format, output }: TableFlags): void {
  if (format.isBinary && (output === undefined || (output === '-' && process.stdout.isTTY)))
    throw new UsageError(`--format ${format.name} needs --output FILE`);
}

const loadedNames = new Map<string, Promise<SideOverrides>>();

/** The file of `--as-names`, read once however often it is asked for. Its countries count in an incident's score. */
export async function overridesOf({ asNames }: { asNames?: string }): Promise<SideOverrides | undefined> {
  if (asNames === undefined) return undefined;
  const { readSideFiles } = await import('../features/side/side-files.js');
  if (!loadedNames.has(asNames)) loadedNames.set(asNames, readSideFiles({ asNames }));
  return loadedNames.get(asNames);
}

/** The names of `--as-names`, or else those that are attached to the command's database. */
export async function asNamesOf(flags: { asNames?: string; db?: string }): Promise<AsNames | undefined> {
  if (flags.asNames !== undefined || flags.db === undefined) return (await overridesOf(flags))?.names?.content;
  return (await import('../features/side/side-data.js')).namesAttachedTo(flags.db);
}

async function openPrinter(
  flags: TableFlags,
  columns: Columns,
  isWhole: boolean,
  { preface = '', asNames: known }: Extras = {},
): Promise<RowPrinter> {
  const { format } = flags;
  const limit = flags.limit || Number.POSITIVE_INFINITY;
  const shown = chosenColumns(flags, columns);
  const keys = sortKeys(flags, columns);
  checkDestination(flags);
  const wantsNames = flags.asNames !== undefined || Object.values(shown).some(holdsAses);
  const asNames = known ?? (wantsNames ? await asNamesOf(flags) : undefined);
  const destination = openDestination(flags);
  const renderer = await format.open(shown, {
    width: destination.width,
    asNames,
    asked: keys.map(({ name }) => name),
    isChosen: flags.fields !== undefined,
    isWhole: isWhole || keys.length > 0,
  });
  if (format.isLayout) await destination.write(destination.isFile ? stripVTControlCharacters(preface) : preface);
  let held: Row[] = [];
  let printed = 0;
  const print = async (batch: Row[]): Promise<void> => {
    const rows = batch.slice(0, limit - printed);
    printed += rows.length;
    const step = format.isAligned ? rows.length : ROWS_IN_PIECE;
    for (let from = 0; from < rows.length; from += step)
      await destination.write(renderer.rows(rows.slice(from, from + step)));
  };
  return {
    get isFull() {
      return printed >= limit;
    },
    async rows(rows) {
      if (keys.length === 0) return print(rows);
      for (const row of rows) held.push(row);
      if (held.length > 2 * limit) held = sortedRows(held, columns, keys).slice(0, limit);
    },
    async end(given = []) {
      await print(sortedRows(held, columns, keys));
      if (!format.isLayout || printed > 0 || given.length === 0) await destination.write(renderer.end());
      const notes = [...(renderer.notes?.() ?? []), ...given];
      const text = notes.map(printable).map(wrap).join('');
      if (!format.isLayout) for (const note of printed === 0 ? notes : []) say(note);
      else if (text) await destination.write((printed > 0 ? '\n' : '') + (destination.isFile ? text : chalk.dim(text)));
      destination.close();
    },
  };
}

/** For rows that come a batch at a time. Memory stays flat, unless `--sort` without `--limit` must hold them all. */
export const openRows = (flags: TableFlags, columns: Columns): Promise<RowPrinter> =>
  openPrinter(flags, columns, false);

const MEANINGS = {
  column: column.text('its name', { rank: 'key' }),
  type: column.text('what it holds', { rank: 'key' }),
  meaning: column.text('what it says', { rank: 'key' }),
};

function meaningOf({ about, label, shareOf }: Column): string {
  const shown = [
    label && `under the heading ${label.replace('\n', ' ')}`,
    shareOf && `as a share of ${shareOf}`,
  ].filter(Boolean);
  return shown.length > 0 ? `${about}; a terminal shows it ${shown.join(', ')}` : about;
}

/** What `--columns` prints. */
export async function showColumns({ format, output }: TableFlags<Format>, columns: Columns): Promise<void> {
  const isForPrograms = format.holds === 'rows' && !format.isLayout && !format.isBinary;
  const printer = await openPrinter(isForPrograms ? { format, output } : { format: TABLE }, MEANINGS, true);
  await printer.rows(
    Object.entries(columns).map(([name, declared]) => ({
      column: name,
      type: declared.type,
      meaning: meaningOf(declared),
    })),
  );
  await printer.end();
}

interface Result extends Extras {
  /** For `--columns`. The table that is made may have others. */
  columns: Columns;
  /** Rows that the table format gets unless `--limit` says otherwise. Other formats get all. */
  terminalRows?: number;
  /** It need give no more than `limit` rows, and may ignore that. */
  make(limit: number | undefined): Table | Promise<Table>;
}

/** Makes a table and prints it, or with `--columns` only explains it. */
export async function showTable(flags: TableFlags, result: Result): Promise<void> {
  if (flags.columns) return showColumns(flags, result.columns);
  checkDestination(flags);
  const limit = (flags.limit ?? (flags.format.isLayout ? result.terminalRows : 0)) || undefined;
  // One row more tells whether any were left out.
  const { columns, rows, notes = [] } = await result.make(limit && !flags.sort ? limit + 1 : undefined);
  const printer = await openPrinter({ ...flags, limit }, columns, true, result);
  await printer.rows(rows);
  const isCut = limit !== undefined && rows.length > limit;
  await printer.end(
    isCut
      ? [
          `${limit === 1 ? 'This is the first row' : `These are the first ${limit} rows`}; --limit 0 prints all.`,
          ...notes,
        ]
      : notes,
  );
}

/** Prints a stream of batches, and stops reading it at the limit. With `--columns` it only explains them. */
export async function showRows(
  flags: TableFlags,
  columns: Columns,
  batches: () => Iterable<Row[]> | AsyncIterable<Row[]>,
): Promise<void> {
  if (flags.columns) return showColumns(flags, columns);
  const printer = await openRows(flags, columns);
  for await (const rows of batches()) {
    await printer.rows(rows);
    if (printer.isFull) break;
  }
  await printer.end();
}
