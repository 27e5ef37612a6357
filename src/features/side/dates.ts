/** The date that a file of side data states. */
import type { Dated } from './kinds.js';

const HEAD_CHARACTERS = 4096;
const [YEAR, MONTH, DAY] = [String.raw`((?:19|20)\d\d)`, '(0[1-9]|1[0-2])', String.raw`(0[1-9]|[12]\d|3[01])`];
const DATE = `${YEAR}-?${MONTH}-?${DAY}?`;
const INSIDE = new RegExp(String.raw`(?:# source:topology\|BGP\||# date: *)${DATE}`);
const IN_NAME = new RegExp(String.raw`(?<!\d)${DATE}(?:T([01]\d|2[0-3]):?([0-5]\d)(?::?[0-5]\d)?)?(?!\d)[^/\\]*$`);
/** As in RIPE's RPKI archive. */
const IN_FOLDERS = new RegExp(String.raw`(?:^|[/\\])${YEAR}[/\\]${MONTH}[/\\]${DAY}[/\\][^/\\]*$`);
const MIDDLE_OF_MONTH = '15';

function dateIn(found: RegExpExecArray | null, dateFrom: Dated['dateFrom']): Dated | undefined {
  if (!found) return undefined;
  const [, year, month, day = MIDDLE_OF_MONTH, hour = '0', minute = '0'] = found;
  const date = Date.UTC(Number(year), Number(month) - 1, Number(day), Number(hour), Number(minute)) / 1000;
  // A time of zero stands for none.
  return date > 0 ? { date, dateFrom } : undefined;
}

/** `builtAt` is a time that the file's own reader has found. */
export function statedDate(text: string, file: string, builtAt?: number): Dated | undefined {
  if (builtAt !== undefined) return { date: builtAt, dateFrom: 'content' };
  return (
    dateIn(INSIDE.exec(text.slice(0, HEAD_CHARACTERS)), 'content') ??
    dateIn(IN_NAME.exec(file) ?? IN_FOLDERS.exec(file), 'name')
  );
}
