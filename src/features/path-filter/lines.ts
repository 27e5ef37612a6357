import { BgptraceError } from '../../base/errors.js';
import { located } from '../../base/located.js';
import { checkLines } from '../../base/text-limits.js';

const FIELD = /"((?:[^"]|"")*)"|(#.*)|[^\s,;|]+/g;

export function isAddressLike(text: string): boolean {
  return /^(\d+\.\d+\.\d+\.\d+|[\da-f]*:[\da-f]*:[\da-f:.]*)(\/\d+)?$/i.test(text);
}

/**
 * Reads a list that a person or a spreadsheet wrote. White space, commas, semicolons and bars part the fields,
 * `#` starts a comment, and a first line with no address and one of `headings` names the columns.
 */
export function parseLines<T>(text: string, file: string, headings: RegExp, parse: (fields: string[]) => T): T[] {
  checkLines(text, file);
  const items: T[] = [];
  for (const [i, line] of text.split('\n').entries()) {
    const fields = [...line.matchAll(FIELD)]
      .filter(([, , comment]) => comment === undefined)
      .map(([field, quoted]) => quoted?.replaceAll('""', '"').trim() ?? field)
      .filter((field) => field !== '');
    const isHeading =
      line.startsWith('sep=') || (!fields.some(isAddressLike) && fields.some((one) => headings.test(one)));
    if (fields.length === 0 || (items.length === 0 && isHeading)) continue;
    items.push(located(`${file}, line ${i + 1}`, () => parse(fields)));
  }
  if (items.length === 0) throw new BgptraceError(`${file} lists nothing`, { code: 'bad_input' });
  return items;
}
