/** A cursor over the input's bits, the highest of each byte first. This folder is AssemblyScript. */
import { INPUT } from '../layout.js';

export let position = 0;
export let end = 0;

/** At least 25 bits from a bit offset, as the high bits of a word. */
export function bitsAt(at: i32): i32 {
  return bswap<i32>(load<i32>(at >> 3, INPUT)) << (at & 7);
}

export function locate(start: i32, stop: i32): void {
  position = start;
  end = stop;
}

/** From 1 to 24 bits. Past the end they are zero, which ends every loop over them. */
export function take(count: i32): i32 {
  position += count;
  return position > end ? 0 : bitsAt(position - count) >>> (32 - count);
}
