/** Which columns a terminal of some width gets, and how wide each is. */
import type { Column, ColumnType, Rank } from '../columns.js';

export const GAP = '  ';
/** Text that has this much room can be read, so more columns are worth more than more of it. */
const EASY_WIDTHS: Partial<Record<ColumnType, number>> = { text: 28, list: 28, asns: 28, path: 28, asn: 18 };
const RANKS: Rank[] = ['key', 'answer', 'detail', 'aside'];

/** What the layout must know of a column's cells. */
export interface Measured {
  name: string;
  declared: Column;
  least: number;
  most: number;
  /** It was asked for by name, so it may not be left out. */
  isAsked: boolean;
  /** Every row has the same cell, so a note can stand for the column. */
  isConstant: boolean;
  total: number;
}

export interface Placed extends Measured {
  width: number;
}

const rankOf = ({ declared }: Measured): number => RANKS.indexOf(declared.rank ?? 'detail');
const isNeeded = (one: Measured): boolean => one.isAsked || (rankOf(one) === 0 && !one.isConstant);
const isAnswer = (one: Measured): boolean => !one.isConstant && one.declared.rank === 'answer';

/** Keys first, then answers, then the rest as they were declared. */
export function inReadingOrder(columns: Measured[]): Measured[] {
  const place = (one: Measured): number => Math.min(rankOf(one), RANKS.indexOf('detail'));
  return columns.toSorted((a, b) => place(a) - place(b));
}

/** The heading on one line if it fits, or else on two, parted at the underscore that leaves them narrowest. */
export function headingLines({ name, declared }: Measured, width: number): string[] {
  const heading = declared.label ?? name;
  if (heading.includes('\n')) return heading.split('\n');
  const splits = [...heading.matchAll(/[_ ]/g)].map(({ index }) => [
    heading.slice(0, index + 1).trimEnd(),
    heading.slice(index + 1),
  ]);
  if (heading.length <= width || splits.length === 0) return [heading];
  return splits.toSorted((a, b) => widest(a) - widest(b))[0];
}

const widest = (lines: string[]): number => Math.max(...lines.map((line) => line.length));

/** From the column that matters most. Those marked `byTotal` take each other's places, the largest first. */
function byWorth(columns: Measured[]): Measured[] {
  const ranked = columns.toSorted((a, b) => rankOf(a) - rankOf(b));
  const largest = ranked.filter(({ declared }) => declared.byTotal).sort((a, b) => b.total - a.total);
  const ordered = ranked.map((one) => (one.declared.byTotal ? (largest.shift() ?? one) : one));
  return [...ordered.filter((one) => !one.isConstant), ...ordered.filter((one) => one.isConstant)];
}

/** The columns that fit, in the order given. Undefined if even those that may not be left out do not. */
export function layOut(columns: Measured[], width: number): Placed[] | undefined {
  const widths = new Map<Measured, number>();
  let room = width + GAP.length;
  const place = (one: Measured): boolean => {
    const least = Math.max(one.least, widest(headingLines(one, 0)));
    if (least + GAP.length > room) return false;
    widths.set(one, least);
    room -= least + GAP.length;
    return true;
  };
  /** Shares out the room, so that no column stays narrow while another takes it all. */
  const widen = (wanted: (one: Measured) => number): void => {
    const lack = (one: Measured): number => wanted(one) - (widths.get(one) ?? 0);
    const short = [...widths.keys()].filter((one) => lack(one) > 0).sort((a, b) => lack(a) - lack(b));
    for (const [i, one] of short.entries()) {
      const gain = Math.min(lack(one), Math.floor(room / (short.length - i)));
      widths.set(one, (widths.get(one) ?? 0) + gain);
      room -= gain;
    }
  };
  const worth = byWorth(columns);
  if (!worth.filter(isNeeded).every(place)) return undefined;
  for (const one of worth) if (!widths.has(one) && isAnswer(one)) place(one);
  widen((one) => Math.min(one.most, EASY_WIDTHS[one.declared.type] ?? one.most));
  for (const one of worth) {
    if (widths.has(one) || place(one)) continue;
    // A narrow column of little worth should not take the place that a larger count could not.
    if (one.declared.byTotal) break;
  }
  widen((one) => one.most);
  for (const [one, now] of widths) {
    const lack = widest(headingLines(one, width)) - now;
    if (lack <= 0 || lack > room) continue;
    widths.set(one, now + lack);
    room -= lack;
  }
  if (widths.size === 0) return undefined;
  return columns.filter((one) => widths.has(one)).map((one) => ({ ...one, width: widths.get(one) ?? 0 }));
}
