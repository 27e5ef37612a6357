/** Text as a terminal lays it out, in which a character takes no column, one, or two. */

const ASCII = /^[ -~]*$/;
const NO_WIDTH = /[\p{Mark}\p{Default_Ignorable_Code_Point}]/u;
/** East Asian scripts, their full-width forms, and emoji. */
const DOUBLE_WIDTH =
  /[\p{sc=Han}\p{sc=Hangul}\u2e80-\ua4cf\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\p{Emoji_Presentation}]/u;

const charWidth = (char: string): number => (NO_WIDTH.test(char) ? 0 : DOUBLE_WIDTH.test(char) ? 2 : 1);

export function widthOf(text: string): number {
  return ASCII.test(text) ? text.length : [...text].reduce((sum, char) => sum + charWidth(char), 0);
}

/** How many of these characters fit. */
function fitting(chars: string[], width: number): number {
  let used = 0;
  const over = chars.findIndex((char) => {
    used += charWidth(char);
    return used > width;
  });
  return over < 0 ? chars.length : over;
}

/** Keeps both ends, with … for the middle. `headShare` is how much of the width goes to the start. */
export function shortened(text: string, width: number, headShare = 0.5): string {
  if (widthOf(text) <= width) return text;
  const chars = [...text];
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
    const chars = [...word];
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
