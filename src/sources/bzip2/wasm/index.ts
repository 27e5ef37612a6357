import { DAMAGED, OUTPUT, RUN, UNSORTED } from '../layout.js';
import { locate, position, take } from './bits.js';
import { blockCrc } from './crc.js';
import { readRuns } from './runs.js';
import { unsort } from './unsort.js';

/** Of sixteen bytes, a run is looked for at these first ones, so that all its four are among them. */
const SEARCHED = 16 - (RUN - 1);

/** Copies UNSORTED to OUTPUT with its runs written out, and returns where that ends. */
function expandRuns(size: i32): i32 {
  let at = 0;
  let out = OUTPUT;
  while (at < size) {
    const bytes = v128.load(at, UNSORTED);
    v128.store(out, bytes);
    const equalsNext = i8x16.bitmask(i8x16.eq(bytes, v128.load(at, UNSORTED + 1)));
    const runStarts = equalsNext & (equalsNext >> 1) & (equalsNext >> 2);
    const plain = ctz(runStarts | (1 << SEARCHED));
    if (at + plain + RUN >= size) break;
    at += plain;
    out += plain;
    if (plain === SEARCHED) continue;
    const repeated = v128.load8_splat(at, UNSORTED);
    const end = out + RUN + load<u8>(at + RUN, UNSORTED);
    for (; out < end; out += 16) v128.store(out, repeated);
    out = end;
    at += RUN + 1;
  }
  memory.copy(out, UNSORTED + at, size - at);
  return out + size - at;
}

/** Decodes the input's bits from after a magic number into OUTPUT, and returns their size. */
export function decodeBlock(start: i32, end: i32): i32 {
  locate(start, end);
  const crc = (take(16) << 16) | take(16);
  // The flag of a randomised block, an obsolete form.
  if (take(1)) return DAMAGED;
  const firstRow = take(24);
  const runs = readRuns();
  if (runs === DAMAGED || position !== end) return DAMAGED;
  const size = unsort(runs, firstRow);
  if (size === DAMAGED) return DAMAGED;
  const outputEnd = expandRuns(size);
  return blockCrc(OUTPUT, outputEnd) === crc ? outputEnd - OUTPUT : DAMAGED;
}
