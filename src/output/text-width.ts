/** Text as a terminal lays it out, in which a character takes no column, one, or two. */
import { createRequire } from 'node:module';
import type StringWidth from 'string-width';

/** ASCII, Latin letters and what we draw with. These need no `string-width`, which is slow to load. */
const ONE_COLUMN_EACH = /^[ -~À-ſ§μλα…→−│└▁-▏]*$/;

let measure: typeof StringWidth | undefined;
let segmenter: Intl.Segmenter | undefined;

export function widthOf(text: string): number {
  if (ONE_COLUMN_EACH.test(text)) return text.length;
  measure ??= createRequire(import.meta.url)('string-width').default as typeof StringWidth;
  return measure(text);
}

/** What a reader takes for characters: a letter stays with its accents, and an emoji whole. */
function charactersOf(text: string): string[] {
  if (ONE_COLUMN_EACH.test(text)) return [...text];
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

/** How many of these characters fit. */
function fitting(chars: string[], width: number): number {
  let used = 0;
  const over = chars.findIndex((char) => {
    used += widthOf(char);
    return used > width;
  });
  return over < 0 ? chars.length : over;
}

/** Keeps both ends, with … for the middle. `headShare` is how much of the width goes to the start. */
export function shortened(text: string, width: number, headShare = 0.5): string {
  if (widthOf(text) <= width) return text;
  const chars = charactersOf(text);
  const headWidth = Math.floor((width - 1) * headShare);
  const tail = fitting(chars.toReversed(), width - 1 - headWidth);
  return `${chars.slice(0, fitting(chars, headWidth)).join('')}…${chars.slice(chars.length - tail).join('')}`;
}

/** Lines broken at spaces, and inside a word only if it is wider than a line. */
export function wrapped(text: string, width: number): string[] {
  const lines: string[] = [];
  let line: string | undefined;
  for (const word of text.split(' ')) {
    if (line !== undefined && widthOf(line) + 1 + widthOf(word) <= width) {
      line += ` ${word}`;
      continue;
    }
    if (line !== undefined) lines.push(line.trimEnd());
    const chars = charactersOf(word);
    while (fitting(chars, width) < chars.length)
      lines.push(chars.splice(0, Math.max(1, fitting(chars, width))).join(''));
    line = chars.join('');
  }
  return [...lines, line ?? ''];
}

export function padded(text: string, width: number, side: 'left' | 'right' = 'left'): string {
  const space = ' '.repeat(Math.max(0, width - widthOf(text)));
  return side === 'left' ? text + space : space + text;
}
