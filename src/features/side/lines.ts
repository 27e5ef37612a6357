import { BgptraceError, messageOf } from '../../base/errors.js';
import { checkLines } from '../../base/text-limits.js';
import { parseAsn } from '../../formats/bgp/address.js';

export const refusal = (message: string, cause?: unknown): BgptraceError =>
  new BgptraceError(message, { code: 'bad_input', cause });

/** Hands over each line that is neither empty nor a comment, trimmed, and puts its place in front of what is thrown. */
export function parseLines(
  text: string,
  file: string,
  use: (line: string) => void,
  comment?: (line: string) => void,
): void {
  checkLines(text, file);
  for (const [i, raw] of text.split('\n').entries()) {
    const line = raw.trim();
    try {
      if (/^"?#/.test(line)) comment?.(line);
      else if (/[^\s|,;"]/.test(line)) use(line);
    } catch (error) {
      throw refusal(`${file}, line ${i + 1}: ${messageOf(error)}`, error);
    }
  }
}

/** The fields of a line of numbers, with CAIDA's bars or with what a spreadsheet puts in their place. */
export const fieldsOf = (line: string): string[] => line.replaceAll('"', '').split(/\s*[|,;]\s*|\s+/);

/** As `parseAsn`, and quick for plain digits. */
export const plainAsn = (text: string): number => (/^\d{1,9}$/.test(text) ? Number(text) : parseAsn(text));
