/** The first stage of a block: from Huffman codes, through a move-to-front list, to runs of equal bytes. */
import { DAMAGED, LARGEST_BLOCK, LIST, RUNS, SELECTORS } from '../layout.js';
import { bitsAt, end, locate, position, take } from './bits.js';
import { codeAt, decodeLong, decodeShort, lengthOf, readCode, symbolOf } from './huffman.js';

/** Symbols that share a Huffman code. */
const GROUP = 50;
/** Symbols 0 and 1 are the digits of a run's length. The others are places in the list, plus one. */
const LAST_DIGIT = 1;
/** A run is a word: its length above its byte. */
const FIRST_DIGIT_SHIFT = 8;
const MOST_DIGITS = 20;

/** Fills the list with the bytes that the block uses, and returns their number. */
function readAlphabet(): i32 {
  let count = 0;
  for (let high = 0, rows = take(16); high < 16; high++) {
    const row = rows & (0x8000 >> high) ? take(16) : 0;
    for (let low = 0; low < 16; low++) if (row & (0x8000 >> low)) store<u8>(count++, 16 * high + low, LIST);
  }
  return count;
}

/** Reads the codes, and which of them each group of symbols has. Returns the number of groups. */
function readCodes(symbolCount: i32): i32 {
  const codes = take(3);
  const groups = take(15);
  // The codes' own move-to-front list has four bits for each, the front lowest.
  let order = 0x76543210;
  for (let group = 0; group < groups; group++) {
    let place = 0;
    while (take(1)) place++;
    if (place >= codes) return DAMAGED;
    const chosen = (order >> (4 * place)) & 15;
    const ahead = (1 << (4 * place)) - 1;
    order = (order & (~ahead << 4)) | ((order & ahead) << 4) | chosen;
    store<u8>(group, chosen, SELECTORS);
  }
  for (let index = 0; index < codes; index++) if (!readCode(codeAt(index), symbolCount)) return DAMAGED;
  return groups;
}

/** Sixteen bytes of the list, moved up by one. */
function movedUp(before: v128, bytes: v128): v128 {
  return i8x16.shuffle(before, bytes, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
}

function moveToFront(place: i32): i32 {
  const byte = load<u8>(place, LIST);
  let before = i8x16.splat(byte);
  let at = 0;
  for (; at + 16 <= place; at += 16) {
    const bytes = v128.load(at, LIST);
    v128.store(at, movedUp(before, bytes), LIST);
    before = bytes;
  }
  const last = v128.load(at, LIST);
  const stays = i8x16.gt_s(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), i8x16.splat(i8(place - at)));
  v128.store(at, v128.bitselect(last, movedUp(before, last), stays), LIST);
  return byte;
}

/** Fills RUNS, and returns their number. */
export function readRuns(): i32 {
  const endOfBlock = readAlphabet() + 1;
  const groups = endOfBlock === 1 ? DAMAGED : readCodes(endOfBlock + 1);
  let at = position;
  let count = 0;
  let run = i32(load<u8>(LIST));
  let shift = FIRST_DIGIT_SHIFT;
  for (let group = 0; group < groups && at <= end && count <= LARGEST_BLOCK; group++) {
    const code = codeAt(load<u8>(group, SELECTORS));
    for (let i = 0; i < GROUP; i++) {
      const word = bitsAt(at);
      let decoded = decodeShort(code, word);
      if (decoded === 0) {
        decoded = decodeLong(code, word);
        if (decoded === DAMAGED) return DAMAGED;
      }
      const symbol = symbolOf(decoded);
      at += lengthOf(decoded);
      store<i32>(4 * count, run, RUNS);
      if (symbol === endOfBlock) {
        locate(at, end);
        return count + 1;
      }
      if (shift > FIRST_DIGIT_SHIFT + MOST_DIGITS) return DAMAGED;
      // Which kind of symbol comes cannot be foreseen, so both take the same path: a digit moves the front byte.
      const isDigit = symbol <= LAST_DIGIT;
      const byte = moveToFront(max(symbol - 1, 0));
      count += i32(!isDigit);
      run = select<i32>(run + ((symbol + 1) << shift), (1 << FIRST_DIGIT_SHIFT) | byte, isDigit);
      shift = select<i32>(shift + 1, FIRST_DIGIT_SHIFT, isDigit);
    }
  }
  return DAMAGED;
}
