import { grown } from '../../../base/grow.js';
import type { Dictionary } from './dictionary.js';
import { ENTRIES_IN_PAGE } from './layout.js';
import type { PageWriter } from './pages.js';
import { zigzag } from './varints.js';

/** Numbers a dictionary's entries anew, in the order of their first use, so that a block's own lie in few pages. */
export class Numbering {
  count = 0;
  /** By entry its new number, and by that number the entry. */
  private readonly numbers: Int32Array;
  private readonly entries: Int32Array;

  constructor(private readonly dictionary: Dictionary) {
    this.numbers = new Int32Array(dictionary.count + 1);
    this.entries = new Int32Array(dictionary.count + 1);
  }

  /**
   * Replaces a block's entries by their codes: 0 for the number in the peer's row before, 1 for the next unused number,
   * and else one more than the step from the former.
   */
  encode(column: Int32Array, peers: Int32Array, size: number, lastOfPeer: Int32Array): void {
    const { numbers, entries } = this;
    let { count } = this;
    lastOfPeer.fill(0);
    for (let i = 0; i < size; i++) {
      const entry = column[i];
      let number = numbers[entry];
      if (number === 0 && entry !== 0) {
        number = ++count;
        numbers[entry] = number;
        entries[number] = entry;
        column[i] = 1;
      } else {
        const step = zigzag(number - lastOfPeer[peers[i]]);
        column[i] = step + Number(step !== 0);
      }
      lastOfPeer[peers[i]] = number;
    }
    this.count = count;
  }

  /** Returns the places of the pages. */
  write(pages: PageWriter): number[] {
    const { dictionary, entries, count } = this;
    const { words } = dictionary;
    const places: number[] = [];
    let out: Int32Array = new Int32Array(0);
    for (let number = 1, size = 0; number <= count; number++) {
      const start = dictionary.start(entries[number]);
      const end = dictionary.end(entries[number]);
      if (size + 1 + end - start > out.length) out = grown(out, size + 1 + end - start);
      out[size++] = end - start;
      for (let at = start; at < end; at++) out[size++] = words[at];
      if (number % ENTRIES_IN_PAGE > 0 && number < count) continue;
      places.push(pages.add(out, size));
      size = 0;
    }
    return places;
  }
}
