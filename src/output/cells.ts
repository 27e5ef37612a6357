import type { Cell, Column } from './columns.js';

/** Control characters, and those that reorder or break the text around them. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** Text that is safe on a terminal. */
export function printable(text: string): string {
  return text.replace(/[\t\r\n]+/g, ' ').replace(UNPRINTABLE, '');
}

/** JSON that is safe on a terminal and parses to the same value. */
export function printableJson(value: unknown): string {
  return JSON.stringify(value).replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function formatCount(value: number): string {
  const rounded = Math.abs(value) >= 1 ? Math.round(value * 100) / 100 : Number(value.toPrecision(3));
  const [whole, fraction] = String(rounded).split('.');
  return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (fraction ? `.${fraction}` : '');
}

/** A percentage that never rounds to none or all of what is not. */
export function formatShare(share: number): string {
  if (share > 0 && share < 0.0005) return '<0.1%';
  if (share < 0 && share > -0.0005) return '0.0%';
  let digits = 1;
  while (share < 1 && digits < 6 && Number((share * 100).toFixed(digits)) >= 100) digits++;
  return `${(share * 100).toFixed(digits)}%`;
}

/** A cell as people read it. */
export function formatCell({ type }: Column, cell: Cell | undefined): string {
  if (cell === null || cell === undefined) return '-';
  if (typeof cell === 'boolean') return cell ? 'yes' : 'no';
  if (typeof cell === 'string') return printable(cell);
  if (type === 'share') return formatShare(cell);
  return type === 'asn' || type === 'id' ? String(cell) : formatCount(cell);
}

/** A count with its noun. */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : plural}`;
}
