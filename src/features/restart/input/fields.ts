import { CsvError, parse } from 'csv-parse/sync';
import { badInput, linesOf, type Place, quoted, type Source } from './source.js';

/** Excel's way of naming a file's separator. */
const SEPARATOR_LINE = /^sep=.$/i;

/** The lines of a file that a person wrote, without comments and a spreadsheet's empty rows. */
export function* writtenLines(source: Source): Generator<[text: string, place: Place]> {
  for (const [line, place] of linesOf(source)) {
    const text = line.replace(/(^|\s)#.*/, '').trim();
    if (!/^[\s,;"]*$/.test(text) && !SEPARATOR_LINE.test(text)) yield [text, place];
  }
}

/** The ways to part a line. Commas come last, because some names hold them. */
export const SEPARATORS = ['\t', ';', ' ', ','];

/** A line's fields. They may be quoted as in CSV, and a space stands for any run of white space. */
export function fieldsOf(text: string, separator: string, place: Place): string[] {
  const line = separator === ' ' ? text.replace(/\s+/g, ' ') : text;
  let fields = line.split(separator);
  if (line.includes('"')) {
    try {
      [fields] = parse(line, { delimiter: separator, relax_quotes: true, trim: separator === ',' });
    } catch (error) {
      // Any other fault shows only that this is not the line's separator.
      if (!(error instanceof CsvError && error.code === 'CSV_QUOTE_NOT_CLOSED')) return [line];
      throw badInput(place, `a quote is not closed in ${quoted(text)}`);
    }
  }
  const trimmed = fields.map((field) => field.trim());
  return trimmed.slice(0, trimmed.findLastIndex((field) => field !== '') + 1);
}
