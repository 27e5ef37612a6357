/**
 * Undoing the Burrows-Wheeler transform. That is a walk through megabytes in which each step names the next, so other
 * decoders spend most of their time waiting for memory. Here the walk is cut into stretches at rows known beforehand,
 * many stretches are walked in turns so that their waits overlap, and then they are put in order.
 */
import { BadBlock } from './bits.js';
import { LARGEST_BLOCK } from './runs.js';

const LANES = 8;
/** A stretch starts at each row that has the same low bits as the first row. */
const STRETCH_BITS = 12;
const STRETCH_MASK = (1 << STRETCH_BITS) - 1;
const MOST_STRETCHES = (LARGEST_BLOCK >> STRETCH_BITS) + 1;

/** For each row, the next row above the row's byte. Two more rows lead to themselves, for lanes that have no work. */
const steps = new Int32Array(LARGEST_BLOCK + 2);
for (const row of [LARGEST_BLOCK, LARGEST_BLOCK + 1]) steps[row] = row << 8;
/** What each lane has walked, one stretch after another. At worst one lane walks it all. */
const walked = new Uint8Array(LANES * LARGEST_BLOCK);
const unsorted = new Uint8Array(LARGEST_BLOCK);

/** By lane: its row and its stretch. */
const rows = new Int32Array(LANES);
const stretches = new Int32Array(LANES);
/** By stretch: its range in `walked`, and the stretch that follows it. */
const starts = new Int32Array(MOST_STRETCHES);
const ends = new Int32Array(MOST_STRETCHES);
const nexts = new Int32Array(MOST_STRETCHES);

/** Fills `steps`, and returns the size of the block. */
function linkRows(runs: Int32Array): number {
  const firstRows = new Int32Array(256);
  let size = 0;
  for (let i = 0; i < runs.length; i++) {
    firstRows[runs[i] & 0xff] += runs[i] >> 8;
    size += runs[i] >> 8;
    if (size > LARGEST_BLOCK) throw new BadBlock();
  }
  for (let byte = 255, row = size; byte >= 0; byte--) firstRows[byte] = row -= firstRows[byte];
  const table = steps;
  for (let i = 0, next = 0; i < runs.length; i++) {
    const byte = runs[i] & 0xff;
    let row = firstRows[byte];
    for (const end = row + (runs[i] >> 8); row < end; row++) table[row] = (next++ << 8) | byte;
    firstRows[byte] = row;
  }
  return size;
}

/** The steps are a permutation, whatever the data, so every stretch ends and no row is walked twice. */
function walkStretches(size: number, mark: number): void {
  const count = ((size - 1 - mark) >> STRETCH_BITS) + 1;
  const idleRow = LARGEST_BLOCK + Number((LARGEST_BLOCK & STRETCH_MASK) === mark);
  let begun = 0;
  const begin = (lane: number, at: number): void => {
    rows[lane] = begun < count ? (begun << STRETCH_BITS) | mark : idleRow;
    if (begun === count) return;
    starts[begun] = lane * LARGEST_BLOCK + at;
    stretches[lane] = begun++;
  };
  for (let lane = 0; lane < LANES; lane++) begin(lane, 0);
  for (let ended = 0, at = 0; ended < count; ) {
    at = walkToAnEnd(at, mark);
    for (let lane = 0; lane < LANES; lane++) {
      if ((rows[lane] & STRETCH_MASK) !== mark) continue;
      ends[stretches[lane]] = lane * LARGEST_BLOCK + at;
      nexts[stretches[lane]] = rows[lane] >> STRETCH_BITS;
      ended++;
      begin(lane, at);
    }
  }
}

/** Moves all lanes on until one ends a stretch. They are spelt out, since a loop over them would hide most of the overlap. */
function walkToAnEnd(from: number, mark: number): number {
  const table = steps;
  const out = walked;
  let { 0: a, 1: b, 2: c, 3: d, 4: e, 5: f, 6: g, 7: h } = rows;
  let at = from;
  do {
    a = step(table, a, out, at);
    b = step(table, b, out, at + LARGEST_BLOCK);
    c = step(table, c, out, at + 2 * LARGEST_BLOCK);
    d = step(table, d, out, at + 3 * LARGEST_BLOCK);
    e = step(table, e, out, at + 4 * LARGEST_BLOCK);
    f = step(table, f, out, at + 5 * LARGEST_BLOCK);
    g = step(table, g, out, at + 6 * LARGEST_BLOCK);
    h = step(table, h, out, at + 7 * LARGEST_BLOCK);
    at++;
  } while (goOn(a, b, mark) && goOn(c, d, mark) && goOn(e, f, mark) && goOn(g, h, mark));
  rows.set([a, b, c, d, e, f, g, h]);
  return at;
}

function step(table: Int32Array, row: number, out: Uint8Array, at: number): number {
  const word = table[row];
  out[at] = word;
  return word >> 8;
}

const goOn = (a: number, b: number, mark: number): boolean =>
  (a & STRETCH_MASK) !== mark && (b & STRETCH_MASK) !== mark;

/** The bytes that were sorted into these runs, valid until the next call. */
export function unsort(runs: Int32Array, firstRow: number): Uint8Array {
  const size = linkRows(runs);
  if (firstRow >= size) throw new BadBlock();
  walkStretches(size, firstRow & STRETCH_MASK);
  // Data that repeats with a period comes round to its first stretch again.
  for (let at = 0, stretch = firstRow >> STRETCH_BITS; at < size; stretch = nexts[stretch]) {
    const length = Math.min(ends[stretch] - starts[stretch], size - at);
    unsorted.set(walked.subarray(starts[stretch], starts[stretch] + length), at);
    at += length;
  }
  return unsorted.subarray(0, size);
}
