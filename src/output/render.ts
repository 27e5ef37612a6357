import { type AsNames, holdsAses, namedAs } from './as-names.js';
import { formatCell, printable, printableJson } from './cells.js';
import type { Cell, Columns, Row } from './columns.js';

/** Writes rows a few at a time. */
export interface RowRenderer<Piece = string> {
  rows(rows: Row[]): Piece;
  end(): Piece;
  /** What people should know of how the rows were shown. */
  notes?(): string[];
}

function csvCell(cell: Cell | undefined): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const plain = printable(cell);
  // A spreadsheet would run such a cell as a formula.
  const text = /^\s*[=+\-@]/.test(plain) ? `'${plain}` : plain;
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function escapeMarkdown(text: string): string {
  return printable(text).replace(/[\\`*[\]<>|&~$]|(?<![a-z0-9])_|_(?![a-z0-9])/gi, '\\$&');
}

const isNumeric = (rows: Row[], column: string): boolean => rows.some((row) => typeof row[column] === 'number');

/** Lines for rows, with a header before the first or at the end if there are none. */
function headed(header: (rows: Row[]) => string, line: (row: Row) => string): RowRenderer {
  let started = false;
  const rows = (batch: Row[]): string => {
    const head = started ? '' : `${header(batch)}\n`;
    started = true;
    return head + batch.map((row) => `${line(row)}\n`).join('');
  };
  return { rows: (batch) => (batch.length > 0 ? rows(batch) : ''), end: () => rows([]) };
}

/** People read an AS's name beside its number. */
function cellsInWords(declarations: Columns, asNames: AsNames | undefined): (row: Row, column: string) => string {
  return (row, column) => {
    const cell = row[column] ?? null;
    if (!asNames || cell === null || !holdsAses(declarations[column])) return formatCell(declarations[column], cell);
    return String(cell)
      .split(' ')
      .map((asn) => namedAs(Number(asn), asNames))
      .join(', ');
  };
}

/** For a file or a pipe: every column, however wide that makes it. */
export function alignedRenderer(declarations: Columns, asNames?: AsNames): RowRenderer {
  const shown = cellsInWords(declarations, asNames);
  const columns = Object.keys(declarations);
  const widths = columns.map((column) => column.length);
  let right: boolean[] = [];
  const align = (cells: string[]): string =>
    cells
      .map((cell, i) => (right[i] ? cell.padStart(widths[i]) : cell.padEnd(widths[i])))
      .join('  ')
      .trimEnd();
  const cellsOf = (row: Row): string[] => columns.map((column) => shown(row, column));
  const lines = headed(
    (rows) => {
      right = columns.map((column) => isNumeric(rows, column));
      return align(columns);
    },
    (row) => align(cellsOf(row)),
  );
  return {
    rows(rows) {
      for (const row of rows)
        for (const [i, cell] of cellsOf(row).entries()) widths[i] = Math.max(widths[i], cell.length);
      return lines.rows(rows);
    },
    end: lines.end,
  };
}

/** Printable ASCII with nothing to escape, as nearly every cell is. */
const PLAIN_TEXT = /^[ !#-[\]-~]*$/;

function jsonCell(cell: Cell | undefined): string {
  if (typeof cell === 'string' && PLAIN_TEXT.test(cell)) return `"${cell}"`;
  return Number.isFinite(cell) ? String(cell) : printableJson(cell ?? null);
}

/** Its pieces are made with `join`, which gives flat strings: those are quicker to copy. */
function jsonWriter(columns: string[]): (row: Row) => string {
  const keys = columns.map((column, i) => [i === 0 ? '{' : ',', printableJson(column), ':'].join(''));
  const zeros = keys.map((key) => [key, 0].join(''));
  return (row) => {
    let text = '';
    for (let i = 0; i < columns.length; i++) {
      const cell = row[columns[i]];
      text += cell === 0 ? zeros[i] : keys[i] + jsonCell(cell);
    }
    return `${text}}`;
  };
}

export function jsonRenderer(declarations: Columns): RowRenderer {
  const json = jsonWriter(Object.keys(declarations));
  let written = 0;
  return {
    rows: (rows) => rows.map((row) => `${written++ === 0 ? '[' : ','}\n${json(row)}`).join(''),
    end: () => (written === 0 ? '[]\n' : '\n]\n'),
  };
}

export function ndjsonRenderer(declarations: Columns): RowRenderer {
  const json = jsonWriter(Object.keys(declarations));
  return { rows: (rows) => rows.map((row) => `${json(row)}\n`).join(''), end: () => '' };
}

export function csvRenderer(declarations: Columns): RowRenderer {
  const columns = Object.keys(declarations);
  return headed(
    () => columns.join(','),
    (row) => columns.map((column) => csvCell(row[column])).join(','),
  );
}

export function markdownRenderer(declarations: Columns, asNames?: AsNames): RowRenderer {
  const columns = Object.keys(declarations);
  const shown = cellsInWords(declarations, asNames);
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
  return headed(
    (rows) => `${line(columns)}\n${line(columns.map((column) => (isNumeric(rows, column) ? '---:' : '---')))}`,
    (row) => line(columns.map((column) => escapeMarkdown(shown(row, column)))),
  );
}
