/** Equal texts, side by side and in order: group `g` is the indexes in `order` from `starts[g]` up to `starts[g + 1]`. */
export interface PrefixGroups {
  order: Int32Array;
  starts: number[];
}

/** A prefix is written with the characters from `.` to `f`. Digit 0 stands for the end of the text. */
const BEFORE_FIRST_CHAR = '.'.charCodeAt(0) - 1;
const DIGITS = 'f'.charCodeAt(0) - BEFORE_FIRST_CHAR + 1;
/** So few are sorted sooner by comparison. */
const FEW = 12;

/** A radix sort of prefixes by their text, which is much quicker than a Map and a sort by comparison. */
export function groupPrefixes(texts: string[]): PrefixGroups {
  const order = Int32Array.from(texts.keys());
  const spare = new Int32Array(order.length);
  const digits = new Uint8Array(order.length);
  const starts: number[] = [];

  function sortFew(from: number, to: number): void {
    for (let i = from + 1; i < to; i++) {
      const moved = order[i];
      let at = i;
      for (; at > from && texts[order[at - 1]] > texts[moved]; at--) order[at] = order[at - 1];
      order[at] = moved;
    }
    for (let i = from; i < to; i++) if (i === from || texts[order[i]] !== texts[order[i - 1]]) starts.push(i);
  }

  /** These texts agree in their first `depth` characters. */
  function sortMany(from: number, to: number, depth: number): void {
    const next: number[] = new Array(DIGITS + 1).fill(0);
    for (let i = from; i < to; i++) {
      const text = texts[order[i]];
      digits[i] = depth < text.length ? text.charCodeAt(depth) - BEFORE_FIRST_CHAR : 0;
      next[digits[i] + 1]++;
    }
    next[0] = from;
    for (let digit = 1; digit < DIGITS; digit++) next[digit] += next[digit - 1];
    for (let i = from; i < to; i++) spare[next[digits[i]]++] = order[i];
    for (let i = from; i < to; i++) order[i] = spare[i];
    if (next[0] > from) starts.push(from);
    for (let digit = 1; digit < DIGITS; digit++) {
      if (next[digit] - next[digit - 1] > FEW) sortMany(next[digit - 1], next[digit], depth + 1);
      else sortFew(next[digit - 1], next[digit]);
    }
  }

  sortMany(0, order.length, 0);
  starts.push(order.length);
  return { order, starts };
}
