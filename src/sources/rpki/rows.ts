/** Sorted tables of 32-bit words, in which all rows have one width and compare word by word. */

export function compareRows(a: Uint32Array, aAt: number, b: Uint32Array, bAt: number, words: number): number {
  for (let i = 0; i < words; i++) if (a[aAt + i] !== b[bAt + i]) return a[aAt + i] - b[bAt + i];
  return 0;
}

/** Where the last row starts whose first `words` are not above the key's. Negative if there is none. */
export function lastUpTo(rows: Uint32Array, width: number, key: Uint32Array, words: number): number {
  let low = 0;
  for (let high = rows.length / width; low < high; ) {
    const middle = (low + high) >>> 1;
    if (compareRows(rows, middle * width, key, 0, words) <= 0) low = middle + 1;
    else high = middle;
  }
  return (low - 1) * width;
}

const FIRST_ROOM = 1024;

/** Rows in the order in which they came. */
export class RowList {
  words = new Uint32Array(FIRST_ROOM);
  count = 0;

  constructor(readonly width: number) {}

  /** Adds a row of zeros, and says where in `words` it starts. */
  append(): number {
    const at = this.count++ * this.width;
    if (at + this.width > this.words.length) {
      const longer = new Uint32Array(2 * this.words.length);
      longer.set(this.words);
      this.words = longer;
    }
    return at;
  }

  /** The start of each row, in the order of their first `keyWords`. Equal rows stay in the order in which they came. */
  order(keyWords = this.width): Uint32Array {
    const { words, width } = this;
    const starts = new Uint32Array(this.count).map((_, row) => row * width);
    return starts.sort((a, b) => compareRows(words, a, words, b, keyWords) || a - b);
  }

  /** A sorted table that has each row once. */
  sorted(): Uint32Array {
    const { words, width } = this;
    const rows = new Uint32Array(this.count * width);
    let size = 0;
    for (const at of this.order()) {
      if (size > 0 && compareRows(rows, size - width, words, at, width) === 0) continue;
      for (let i = 0; i < width; i++) rows[size++] = words[at + i];
    }
    return rows.subarray(0, size);
  }
}
