/** Reading CSV as programs and spreadsheets write it. */
import { createRequire } from 'node:module';
import type { parse as Parse } from 'csv-parse/sync';
import { BgptraceError } from './errors.js';

export interface CsvRow {
  /** Counted from 1. A row whose quotes hold a line end has that of its last line. */
  line: number;
  /** Without quotes or surrounding white space. Rows may differ in length. */
  cells: string[];
}

export interface CsvOptions {
  /** What may part the cells. By default a comma, a semicolon, a tab and a bar all do. */
  delimiters?: string[];
}

const USUAL_DELIMITERS = [',', ';', '\t', '|'];
/** Excel's way to name the delimiter, on the first line. */
const DELIMITER_LINE = /^"?sep=(.)"?$/i;

/**
 * Hands over each row of `text`, which `readTextFile` has decoded; `file` names it in errors. Empty rows, Excel's
 * `sep=` line and lines that start with `#` are passed over. A heading is a row like any other.
 */
export function readCsv(text: string, file: string, use: (row: CsvRow) => void, options: CsvOptions = {}): void {
  const parse: typeof Parse = createRequire(import.meta.url)('csv-parse/sync').parse;
  const named = DELIMITER_LINE.exec(text.split('\n', 1)[0].trim())?.[1];
  let lastLine = 0;
  try {
    // A comment may hold a stray quote, so it must go before the parser sees it. Its line end stays.
    parse(text.replace(/^[ \t]*#.*/gm, ''), {
      delimiter: named ?? options.delimiters ?? USUAL_DELIMITERS,
      record_delimiter: ['\r\n', '\n', '\r'],
      from_line: named ? 2 : 1,
      bom: true,
      relax_column_count: true,
      relax_quotes: true,
      on_record: (raw: string[], { lines }) => {
        lastLine = lines;
        const cells = raw.map(unpadded);
        if (cells.some((cell) => cell !== '') && !cells[0].startsWith('#')) use({ line: lines, cells });
        return null;
      },
    });
  } catch (error) {
    if ((error as { code?: string }).code !== 'CSV_QUOTE_NOT_CLOSED') throw error;
    throw new BgptraceError(`${file}, line ${lastLine + 1}: a quote is not closed; the file may be cut short`, {
      code: 'bad_input',
      cause: error,
    });
  }
}

/** The parser's own trimming would swallow the tab of an empty cell, so quotes that follow a space are still here. */
function unpadded(cell: string): string {
  const text = cell.trim();
  const isQuotedAfterSpace = text !== cell && /^"[^"]*"$/.test(text);
  return isQuotedAfterSpace ? text.slice(1, -1).trim() : text;
}

/** Where each named column is in a heading, or undefined if the row lacks one of them and so is no heading. */
export function findColumns<Name extends string>(
  cells: string[],
  headings: Record<Name, RegExp>,
): Record<Name, number> | undefined {
  const places = Object.entries<RegExp>(headings).map(
    ([name, heading]) => [name, cells.findIndex((cell) => heading.test(cell))] as const,
  );
  return places.every(([, place]) => place >= 0) ? (Object.fromEntries(places) as Record<Name, number>) : undefined;
}
