import { isBgpHeader, recordEnd } from './framing.js';
import { HEADER_BYTES } from './types.js';

/** A header opens with the stamp, the type and the subtype. */
const STAMP_AND_TYPE_BYTES = 8;

/** The size is a multiple of four. */
function sameBytes(view: DataView, a: number, b: number, size: number): boolean {
  for (let i = 0; i < size; i += 4) if (view.getInt32(a + i) !== view.getInt32(b + i)) return false;
  return true;
}

/**
 * BGP4MP records in a row that have one stamp, type and session. Every lane walks the records of all the others, and
 * most come in such bursts. As in the reader, a record is trusted only if the header after it looks right.
 */
export class Burst {
  /** Where in the first record its two ends are named, and where its message begins. */
  sessionAt = 0;
  messageAt = 0;
  /** Of the last record that was counted. */
  end = 0;

  /** How many records follow the first, within `filled` bytes. */
  countAfter(view: DataView, first: number, filled: number): number {
    const { sessionAt, messageAt } = this;
    let at = recordEnd(view, first);
    let count = 0;
    if (at + HEADER_BYTES > filled || !isBgpHeader(view, at)) return 0;
    while (sameBytes(view, at, first, STAMP_AND_TYPE_BYTES)) {
      const end = recordEnd(view, at);
      if (end < at + messageAt || end + HEADER_BYTES > filled || !isBgpHeader(view, end)) break;
      if (!sameBytes(view, at + sessionAt, first + sessionAt, messageAt - sessionAt)) break;
      at = end;
      count++;
    }
    this.end = at;
    return count;
  }
}
