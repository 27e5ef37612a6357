/**
 * Undoing the Burrows-Wheeler transform. That is a walk through the block's rows, from its last byte to its first, in
 * which each step names the next; so other decoders spend most of their time waiting for memory. Here the walk is cut
 * into stretches at rows known beforehand, which are walked in turns so that their waits overlap, and then put in order.
 */
import { DAMAGED, LARGEST_BLOCK, ROW_COUNTS, RUNS, STEPS, UNSORTED, WALK, WALKED, WALKERS } from '../layout.js';

/** A stretch starts at each row that has the same low bits as the first row. */
const STRETCH_BITS = 9;
const STRETCH_MASK = (1 << STRETCH_BITS) - 1;

/** A walker has its row, the place of its last byte, and its stretch. */
const ROW = WALK;
const OUT = WALK + 4;
const STRETCH = WALK + 8;
/** A stretch has its range of walked bytes, and the stretch that is walked after it. */
const RECORD_BYTES = 16;
const START = WALK + WALKERS * RECORD_BYTES;
const END = START + 4;
const NEXT = START + 8;

/** Returns the size of the block, and leaves each byte's first row in the sorted block in ROW_COUNTS. */
function countRows(runs: i32): i32 {
  memory.fill(ROW_COUNTS, 0, 4 * 256);
  let size = 0;
  for (let i = 0; i < runs; i++) {
    const run = load<i32>(4 * i, RUNS);
    const byte = 4 * (run & 0xff);
    store<i32>(byte, load<i32>(byte, ROW_COUNTS) + (run >> 8), ROW_COUNTS);
    size += run >> 8;
    if (size > LARGEST_BLOCK) return DAMAGED;
  }
  for (let byte = 4 * 255, row = size; byte >= 0; byte -= 4) {
    row -= load<i32>(byte, ROW_COUNTS);
    store<i32>(byte, row, ROW_COUNTS);
  }
  return size;
}

/** Gives each row its step: the next row above the row's byte. What is written past a run's end, the next run replaces. */
function linkRows(runs: i32): void {
  for (let i = 0, row = 0; i < runs; i++) {
    const run = load<i32>(4 * i, RUNS);
    const byte = run & 0xff;
    const next = load<i32>(4 * byte, ROW_COUNTS);
    store<i32>(4 * byte, next + (run >> 8), ROW_COUNTS);
    const end = row + (run >> 8);
    let steps = i32x4.add(i32x4.splat((next << 8) | byte), i32x4(0, 1 << 8, 2 << 8, 3 << 8));
    do {
      v128.store(4 * row, steps, STEPS);
      v128.store(4 * row, i32x4.add(steps, i32x4.splat(4 << 8)), STEPS + 16);
      steps = i32x4.add(steps, i32x4.splat(8 << 8));
      row += 8;
    } while (row < end);
    row = end;
  }
}

function beginStretch(walker: i32, stretch: i32, mark: i32): void {
  store<i32>(walker, (stretch << STRETCH_BITS) | mark, ROW);
  store<i32>(walker, stretch * RECORD_BYTES, STRETCH);
  store<i32>(stretch * RECORD_BYTES, load<i32>(walker, OUT), END);
}

/** The steps are a permutation, whatever the data, so every stretch ends and no row is walked twice. */
function walkStretches(size: i32, mark: i32): void {
  const count = ((size - 1 - mark) >> STRETCH_BITS) + 1;
  let begun = 0;
  for (; begun < min(count, WALKERS); begun++) {
    store<i32>(begun * RECORD_BYTES, WALKED + (begun + 1) * LARGEST_BLOCK, OUT);
    beginStretch(begun * RECORD_BYTES, begun, mark);
  }
  for (let walkersEnd = begun * RECORD_BYTES; walkersEnd > 0; ) {
    for (let walker = 0; walker < walkersEnd; walker += RECORD_BYTES) {
      const step = load<i32>(4 * load<i32>(walker, ROW), STEPS);
      const out = load<i32>(walker, OUT) - 1;
      const row = step >> 8;
      store<u8>(out, step);
      store<i32>(walker, out, OUT);
      store<i32>(walker, row, ROW);
      if ((row & STRETCH_MASK) !== mark) continue;
      const stretch = load<i32>(walker, STRETCH);
      store<i32>(stretch, out, START);
      store<i32>(stretch, (row >> STRETCH_BITS) * RECORD_BYTES, NEXT);
      if (begun < count) beginStretch(walker, begun++, mark);
      else {
        walkersEnd -= RECORD_BYTES;
        v128.store(walker, v128.load(walkersEnd, WALK), WALK);
      }
    }
  }
}

/** Fills UNSORTED with the bytes that were sorted into the runs, and returns their number. */
export function unsort(runs: i32, firstRow: i32): i32 {
  const size = countRows(runs);
  if (firstRow >= size) return DAMAGED;
  linkRows(runs);
  walkStretches(size, firstRow & STRETCH_MASK);
  // Data that repeats with a period comes round to its first stretch again.
  for (
    let left = size, stretch = (firstRow >> STRETCH_BITS) * RECORD_BYTES;
    left > 0;
    stretch = load<i32>(stretch, NEXT)
  ) {
    const end = load<i32>(stretch, END);
    const length = min(end - load<i32>(stretch, START), left);
    left -= length;
    memory.copy(UNSORTED + left, end - length, length);
  }
  return size;
}
