/** Writes prefixes as updates, with the results of `writePrefix`. */
import { ADDRESS, KEY, KIND } from '../../bgp/prefix-form.js';
import { PATH_ID, UPDATE_WORDS } from '../layout.js';
import { NOT_PLAIN, setWord, wire8, wire32, word } from './memory.js';

function mixPair(a: i32, b: i32): i32 {
  const hash = ((a * 0x9e3779b1) ^ b) * 0x85ebca6b;
  return hash ^ (hash >>> 15);
}

function leadingBits(at: i32, bits: i32): i32 {
  const mask = i32(i64(-1) << i64(32 - min(max(bits, 0), 32)));
  return wire32(at) & mask;
}

function writePrefix(at: i32, length: i32, family: i32, out: i32): void {
  const kind = (family << 8) | length;
  setWord(out + KIND, kind);
  setWord(out + PATH_ID, 0);
  if (kind < 32) {
    const address = wire32(at) & ~(-1 >>> length);
    v128.store((out + ADDRESS) << 2, i32x4.replace_lane(i32x4.splat(0), 0, address));
    setWord(out + KEY, address | (1 << (31 - length)));
    return;
  }
  for (let i = 0; i < 4; i++) setWord(out + ADDRESS + i, leadingBits(at + 4 * i, length - 32 * i));
  const high = mixPair(word(out + ADDRESS), word(out + ADDRESS + 1));
  const low = mixPair(word(out + ADDRESS + 2), word(out + ADDRESS + 3));
  setWord(out + KEY, mixPair(mixPair(high, low), kind));
}

/** Returns where the updates end. A default route is not plain, since path ids look like those. */
export function writePrefixes(start: i32, end: i32, family: i32, first: i32): i32 {
  const longest = family & 1 ? 128 : 32;
  let out = first;
  let at = start;
  for (; at < end; out += UPDATE_WORDS) {
    const length = wire8(at);
    if (length === 0 || length > longest) return NOT_PLAIN;
    writePrefix(at + 1, length, family, out);
    at += 1 + ((length + 7) >> 3);
  }
  return at === end && end > start ? out : NOT_PLAIN;
}
