/** Lists of communities. An item has one, two or three words, which compare as unsigned numbers. */
import { setWord, wire32, word } from './memory.js';

function compareItems(a: i32, b: i32, width: i32): i32 {
  for (let i = 0; i < width; i++) {
    if (word(a + i) !== word(b + i)) return u32(word(a + i)) > u32(word(b + i)) ? 1 : -1;
  }
  return 0;
}

export function isAscending(start: i32, end: i32, width: i32): bool {
  if (width === 1) {
    for (let at = start + 1; at < end; at++) if (u32(word(at - 1)) >= u32(word(at))) return false;
  } else for (let at = start + width; at < end; at += width) if (compareItems(at - width, at, width) >= 0) return false;
  return true;
}

function sortWords(start: i32, end: i32): i32 {
  let sorted = start + 1;
  for (let at = sorted; at < end; at++) {
    const value = word(at);
    let to = sorted;
    for (; to > start && u32(word(to - 1)) > u32(value); to--) setWord(to, word(to - 1));
    if (to > start && word(to - 1) === value) for (; to < sorted; to++) setWord(to, word(to + 1));
    else {
      setWord(to, value);
      sorted++;
    }
  }
  return sorted;
}

/** Sorts a list that is not empty, drops repeats, and returns the new end. */
export function sortItems(start: i32, end: i32, width: i32): i32 {
  if (width === 1) return sortWords(start, end);
  let sorted = start + width;
  for (let at = sorted; at < end; at += width) {
    let to = sorted;
    while (to > start && compareItems(to - width, at, width) > 0) to -= width;
    if (to > start && compareItems(to - width, at, width) === 0) continue;
    const first = word(at);
    const second = word(at + 1);
    const last = word(at + width - 1);
    for (let k = sorted - 1; k >= to; k--) setWord(k + width, word(k));
    setWord(to, first);
    setWord(to + 1, second);
    setWord(to + width - 1, last);
    sorted += width;
  }
  return sorted;
}

/** The place of an item on the wire, in the sorted list of `count` items that has it. */
export function placeOf(item: i32, list: i32, count: i32, width: i32): i32 {
  let low = 0;
  for (let high = count - 1; low < high; ) {
    const middle = (low + high) >> 1;
    const at = list + middle * width;
    let i = 0;
    while (i < width - 1 && word(at + i) === wire32(item + 4 * i)) i++;
    const isBefore = u32(word(at + i)) < u32(wire32(item + 4 * i));
    low = select<i32>(middle + 1, low, isBefore);
    high = select<i32>(high, middle, isBefore);
  }
  return low;
}
