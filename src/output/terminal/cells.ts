/** A column's cells as a terminal shows them, and how they give way when it is narrow. */
import { formatDuration } from '../../base/time.js';
import { type AsNames, namedAs } from '../as-names.js';
import { formatCell, formatCount, formatShare, printable } from '../cells.js';
import { type Cell, type Column, isNumeric, type Row } from '../columns.js';
import { shortened, widthOf, wrapped } from '../text-width.js';
import { bytesOf } from '../words.js';

export interface Style {
  asNames?: AsNames;
  /** The start that all times share, such as their date, which the cells then leave out. */
  timeStem?: string;
  /** A cell that is too wide goes on over more lines, and loses nothing. */
  keepsAll?: boolean;
}

/** Narrower than these, a cell of each kind would say nothing. */
const LEAST = { address: 21, text: 18, list: 18, path: 18, name: 12 };
/** Beyond this, a list stops being read. */
const WIDEST_LIST = 48;
/** Seconds. */
const FRACTIONS_UP_TO = 10;
const MOST_LINES = 4;

function itemsOf(cell: Cell, { type }: Column, { asNames }: Style): string[] {
  const items = printable(String(cell)).split(' ');
  return type === 'asns' ? items.map((asn) => (/^\d+$/.test(asn) ? namedAs(Number(asn), asNames) : asn)) : items;
}

const separatorOf = ({ type }: Column, { asNames }: Style): string => (type === 'asns' && asNames ? ', ' : ' ');

/** The whole of a cell. */
export function cellText(row: Row, name: string, declared: Column, style: Style): string {
  const cell = row[name] ?? null;
  const { type, shareOf } = declared;
  if (cell === null) return '-';
  if (shareOf !== undefined && shareOf in row)
    return row[shareOf] ? formatShare(Number(cell) / Number(row[shareOf])) : '-';
  if (type === 'time') return printable(String(cell)).replace('T', ' ').replace(/Z$/, '').slice(style.timeStem?.length);
  if (type === 'seconds')
    return Number(cell) < FRACTIONS_UP_TO ? `${formatCount(Number(cell))}s` : formatDuration(Number(cell), 2);
  if (type === 'bytes') return bytesOf(Number(cell));
  if (type === 'asn') return namedAs(Number(cell), style.asNames);
  if (type === 'asns') return itemsOf(cell, declared, style).join(separatorOf(declared, style));
  return formatCell(declared, cell);
}

export const sideOf = (declared: Column, { asNames }: Style): 'left' | 'right' =>
  isNumeric(declared) && !(declared.type === 'asn' && asNames) ? 'right' : 'left';

/** The least and the most width that a column has a use for, if its widest cell takes `whole`. */
export function widthRange(
  { type }: Column,
  whole: number,
  { asNames, keepsAll }: Style,
): [least: number, most: number] {
  const upTo = (least: number, most = whole): [number, number] => [Math.min(whole, least), Math.min(whole, most)];
  if (type === 'list' || type === 'asns') return upTo(LEAST.list, keepsAll ? whole : WIDEST_LIST);
  if (type === 'address' && keepsAll) return upTo(whole);
  if (type === 'asn' && asNames) return upTo(LEAST.name);
  return upTo(type === 'address' || type === 'text' || type === 'path' ? LEAST[type] : whole);
}

/** `a b c and 38 more`. */
function someOf(items: string[], separator: string, width: number): string {
  const more = (shown: number): string =>
    shown < items.length ? ` and ${formatCount(items.length - shown)} more` : '';
  const first = (shown: number): string => items.slice(0, shown).join(separator) + more(shown);
  let shown = 1;
  while (shown < items.length && widthOf(first(shown + 1)) <= width) shown++;
  if (widthOf(first(shown)) <= width) return first(shown);
  const rest = items.length > 1 ? ` +${items.length - 1}` : '';
  return shortened(items[0], width - rest.length, 1) + rest;
}

/** The peer's AS, and as many as fit of those nearest to the origin. */
function endsOf([first, ...rest]: string[], width: number): string {
  let kept = 0;
  const withLast = (count: number): string => [first, '…', ...rest.slice(rest.length - count)].join(' ');
  while (kept < rest.length && widthOf(withLast(kept + 1)) <= width) kept++;
  return shortened(withLast(Math.max(1, kept)), width);
}

/** The lines of a cell that is wider than its column. */
export function narrowed(text: string, cell: Cell, declared: Column, width: number, style: Style): string[] {
  const { type, rank } = declared;
  if (style.keepsAll) return wrapped(text, width);
  if (type === 'list' || type === 'asns')
    return [someOf(itemsOf(cell, declared, style), separatorOf(declared, style), width)];
  if (type === 'path') return [endsOf(text.split(' '), width)];
  if (type === 'asn') return [shortened(text, width, 1)];
  // A file is known by the end of its path.
  if (!text.includes(' ')) return [shortened(text, width, text.includes('/') ? 0 : 0.5)];
  const lines = wrapped(text, width);
  if (rank === 'key' || lines.length <= MOST_LINES) return lines;
  return [...lines.slice(0, MOST_LINES - 1), shortened(lines.slice(MOST_LINES - 1).join(' '), width, 1)];
}
