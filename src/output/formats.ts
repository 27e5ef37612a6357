/** Every value of `--format`. Commands ask what a format is like, and never what it is called. */
import { withNameColumns } from './as-names.js';
import type { Columns } from './columns.js';
import type { Page } from './page/model.js';
import {
  alignedRenderer,
  csvRenderer,
  jsonRenderer,
  markdownRenderer,
  ndjsonRenderer,
  type RowRenderer,
} from './render.js';
import type { Screen } from './terminal/table.js';

type Renderer = RowRenderer<string | Uint8Array>;

/** A format that any table can be printed in. */
export interface RowFormat {
  name: string;
  holds: 'rows';
  /** We lay it out for people, and may improve it: notes go with the rows, long lists are cut, prose may replace rows. */
  isLayout?: boolean;
  /** It aligns its columns, and so must get all the rows that there are at once. */
  isAligned?: boolean;
  /** It is not for a terminal. */
  isBinary?: boolean;
  /** The screen has a width only if the rows go to a terminal. */
  open(columns: Columns, screen: Partial<Screen>): Promise<Renderer>;
  /** What `report html` writes when it is given this format, and the file for it unless `--output` names one. */
  report?: { render(page: Page): Promise<string>; file: string };
}

/** A format that a command writes by itself. */
export interface OwnFormat<Holds extends 'lines' | 'page'> {
  name: string;
  holds: Holds;
}

export type Format = RowFormat | OwnFormat<'lines'> | OwnFormat<'page'>;

/** For programs, the names of ASes are columns of their own. */
function forPrograms(open: (columns: Columns) => Renderer | Promise<Renderer>): RowFormat['open'] {
  return async (columns, { asNames }) => {
    if (!asNames) return open(columns);
    const named = withNameColumns(columns, asNames);
    const renderer = await open(named.columns);
    return { rows: (rows) => renderer.rows(rows.map(named.row)), end: () => renderer.end() };
  };
}

export const TABLE: RowFormat = {
  name: 'table',
  holds: 'rows',
  isLayout: true,
  isAligned: true,
  async open(columns, { width, ...screen }) {
    if (width === undefined) return alignedRenderer(columns, screen.asNames);
    return new (await import('./terminal/table.js')).TerminalTable(columns, { ...screen, width });
  },
  report: { render: async (page) => (await import('./page/html.js')).pageHtml(page), file: 'report.html' },
};

/** In the order of `--help`. The first is the default. */
export const ROW_FORMATS: readonly RowFormat[] = [
  TABLE,
  { name: 'json', holds: 'rows', open: forPrograms(jsonRenderer) },
  { name: 'ndjson', holds: 'rows', open: forPrograms(ndjsonRenderer) },
  { name: 'csv', holds: 'rows', open: forPrograms(csvRenderer) },
  {
    name: 'markdown',
    holds: 'rows',
    isAligned: true,
    open: async (columns, { asNames }) => markdownRenderer(columns, asNames),
    report: { render: async (page) => (await import('./page/markdown.js')).pageMarkdown(page), file: '-' },
  },
  {
    name: 'parquet',
    holds: 'rows',
    isBinary: true,
    open: forPrograms(async (columns) => new (await import('./parquet.js')).ParquetRenderer(columns)),
  },
];

/** The lines of `bgpdump -m`. */
export const BGPDUMP: OwnFormat<'lines'> = { name: 'bgpdump', holds: 'lines' };
export const HTML: OwnFormat<'page'> = { name: 'html', holds: 'page' };
