/**
 * A text that is parsed whole takes memory for each line or value, however few bytes that has. Running out of memory
 * cannot be caught, so they are counted first.
 */
import { BgptraceError } from './errors.js';

/** CAIDA's AS relationships, the longest list that we know, have under half as many. */
const MOST_LINES = 2_000_000;
const LONGEST_LINE = 1 << 16;

export function overLimit(place: string, most: number, unit: string): BgptraceError {
  const amount = `${most.toLocaleString('en')} ${unit}`;
  return new BgptraceError(`${place} has over ${amount}, which is the limit; check that this is the right file`, {
    code: 'limit',
  });
}

export function checkLines(text: string, file: string, { most = MOST_LINES, longest = LONGEST_LINE } = {}): void {
  for (let start = 0, line = 1; start < text.length; line++) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    if (line > most) throw overLimit(file, most, 'lines');
    if (end - start > longest) throw overLimit(`${file}, line ${line},`, longest, 'characters');
    start = end + 1;
  }
}

const [COMMA, BRACE, BRACKET, TAG] = Buffer.from(',{[<');
/** An object, a list or an element takes about as much memory as this many plain values. */
const VALUES_IN_CONTAINER = 3;

/** For JSON and XML, which may be all on one line. */
export function checkValues(text: string, file: string, most: number): void {
  for (let at = 0, values = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === COMMA) values++;
    else if (code === BRACE || code === BRACKET || code === TAG) values += VALUES_IN_CONTAINER;
    if (values > most) throw overLimit(file, most, 'values');
  }
}
