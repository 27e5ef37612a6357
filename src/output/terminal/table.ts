import chalk from 'chalk';
import type { AsNames } from '../as-names.js';
import type { Columns, ColumnType, Row } from '../columns.js';
import { padded, shortened, widthOf, wrapped } from '../text-width.js';
import { listOf } from '../words.js';
import { cellText, narrowed, type Style, sideOf, widthRange } from './cells.js';
import { GAP, headingLines, inReadingOrder, layOut, type Measured, type Placed } from './layout.js';

export interface Screen {
  width: number;
  asNames?: AsNames;
  /** Columns that were named, as by `--sort`, and so must be shown. */
  asked?: string[];
  /** The columns are those of `--fields`, so they keep that order and their cells are not cut. */
  isChosen?: boolean;
  /** All rows come in one batch, so what they share can be said once. */
  isWhole?: boolean;
}

/** Room for the rows of a stream that are yet to come, so that its heading is seldom printed again. */
const USUAL_WIDTHS: Partial<Record<ColumnType, number>> = { address: 15, prefix: 18, asn: 6, path: 24 };
const DATE_LENGTH = '2024-03-05 '.length;
const YEAR_LENGTH = '2024-'.length;
const MOST_NAMED = 8;
const WIDEST_CONSTANT = 44;

/** A table that fits a terminal. If the columns that must be shown are too wide, each row becomes a block of lines. */
export class TerminalTable {
  private readonly style: Style;
  private readonly widest = new Map<string, number>();
  private measured: Measured[] = [];
  private placed: Placed[] | undefined;
  private heading: string | undefined;
  private first: Row | undefined;

  constructor(
    private readonly columns: Columns,
    private readonly screen: Screen,
  ) {
    this.style = { asNames: screen.asNames, keepsAll: screen.isChosen };
  }

  rows(rows: Row[]): string {
    const isFirst = this.first === undefined;
    this.first ??= rows[0];
    this.arrange(rows);
    if (this.screen.isWhole && !this.showsAll()) {
      if (rows.length === 1) this.placed = undefined;
      else this.leaveOutDate(rows);
    }
    const { placed } = this;
    if (!placed) return (isFirst ? '' : '\n') + rows.map((row) => this.block(row)).join('\n');
    const heading = this.lines(placed, (one) => headingLines(one, one.width), 'bottom');
    const head = heading === this.heading ? '' : `${isFirst ? '' : '\n'}${chalk.bold(heading.trimEnd())}\n`;
    this.heading = heading;
    return head + rows.map((row) => this.lines(placed, (one) => this.cell(row, one))).join('');
  }

  end(): string {
    return this.first === undefined ? 'No rows.\n' : '';
  }

  /** What the rows printed so far leave out. */
  notes(): string[] {
    const { placed, first, style } = this;
    if (!placed || !first) return [];
    const absent = this.measured.filter(({ name }) => !placed.some((one) => one.name === name));
    const constants = absent.filter((one) => one.isConstant && one.most <= WIDEST_CONSTANT);
    const textOf = ({ name, declared }: Measured): string =>
      cellText(first, name, declared, { asNames: style.asNames });
    const shared = [...new Set(constants.map(textOf))].map((text) => {
      const names = constants.filter((one) => textOf(one) === text).map(({ name }) => name);
      return `${listOf(names)} ${names.length > 1 ? 'are' : 'is'} ${text === '-' ? 'empty' : text}`;
    });
    const lost = absent.filter((one) => !constants.includes(one)).map(({ name }) => name);
    const named =
      lost.length > MOST_NAMED + 1 ? [...lost.slice(0, MOST_NAMED), `${lost.length - MOST_NAMED} more`] : lost;
    const stem = placed.some(({ declared }) => declared.type === 'time') && style.timeStem?.slice(0, -1);
    return [
      stem && `Times are UTC, ${stem.length < YEAR_LENGTH ? 'in' : 'on'} ${stem}.`,
      shared.length > 0 && `In every row, ${shared.join('; ')}.`,
      lost.length > 0 && `Left out to fit: ${listOf(named)}. --fields picks columns, and --columns explains them.`,
    ].filter((note) => typeof note === 'string');
  }

  private showsAll(): boolean {
    return this.placed?.length === this.measured.length && this.placed.every(({ width, most }) => width >= most);
  }

  private arrange(rows: Row[]): void {
    const { width, asked = [], isChosen = false, isWhole = false } = this.screen;
    const measured = Object.entries(this.columns).map(([name, declared]): Measured => {
      let whole = isWhole ? 0 : (this.widest.get(name) ?? USUAL_WIDTHS[declared.type] ?? 0);
      for (const row of rows) whole = Math.max(whole, widthOf(cellText(row, name, declared, this.style)));
      this.widest.set(name, whole);
      const [least, most] = widthRange(declared, whole, this.style);
      const same = (column: string): boolean =>
        rows.every((row) => (row[column] ?? null) === (rows[0][column] ?? null));
      // An answer stays in the table, unless it is zero or empty.
      const mayBeNoted = declared.rank !== 'answer' && same(declared.shareOf ?? name);
      return {
        name,
        declared,
        least,
        most,
        isAsked: isChosen || asked.includes(name),
        isConstant: isWhole && rows.length > 1 && same(name) && (!rows[0][name] || mayBeNoted),
        total: declared.byTotal ? rows.reduce((sum, row) => sum + Number(row[name]), 0) : 0,
      };
    });
    this.measured = isChosen ? measured : inReadingOrder(measured);
    this.placed = layOut(this.measured, width);
  }

  /** If all times are of one day or one year, a note says which, and the cells are shorter. */
  private leaveOutDate(rows: Row[]): void {
    const names = Object.keys(this.columns).filter((name) => this.columns[name].type === 'time');
    const times = rows.flatMap((row) => names.flatMap((name) => (row[name] ? String(row[name]) : [])));
    const stem = [DATE_LENGTH, YEAR_LENGTH]
      .map((length) => times[0]?.slice(0, length))
      .find((start) => times.every((time) => time.startsWith(start)));
    if (stem === undefined) return;
    this.style.timeStem = stem;
    this.arrange(rows);
    if (!this.placed) this.style.timeStem = undefined;
  }

  private cell(row: Row, { name, declared, width }: Placed): string[] {
    const text = cellText(row, name, declared, this.style);
    return widthOf(text) <= width ? [text] : narrowed(text, row[name], declared, width, this.style);
  }

  private lines(placed: Placed[], linesOf: (one: Placed) => string[], from: 'top' | 'bottom' = 'top'): string {
    const cells = placed.map(linesOf);
    const height = Math.max(...cells.map((lines) => lines.length));
    let text = '';
    for (let line = 0; line < height; line++) {
      const parts = placed.map(({ declared, width }, i) => {
        const part = cells[i][from === 'top' ? line : line - height + cells[i].length] ?? '';
        return padded(part, width, sideOf(declared, this.style));
      });
      text += `${parts.join(GAP).trimEnd()}\n`;
    }
    return text;
  }

  /** A line for each column. */
  private block(row: Row): string {
    const { width } = this.screen;
    const nameWidth = Math.min(width >> 1, Math.max(...this.measured.map(({ name }) => name.length)));
    const room = width - nameWidth - GAP.length;
    const lines = this.measured.flatMap((one) => {
      const isList = one.declared.type === 'list' || one.declared.type === 'asns';
      const parts = isList
        ? this.cell(row, { ...one, width: room })
        : wrapped(cellText(row, one.name, one.declared, this.style), room);
      const name = (line: number): string =>
        chalk.bold(padded(line === 0 ? shortened(one.name, nameWidth) : '', nameWidth));
      return parts.map((part, line) => `${name(line)}${GAP}${part}\n`);
    });
    return lines.join('');
  }
}
