/**
 * Walks BGP4MP records that are alike: they have the same stamp, type, subtype and session. The first must be whole
 * and have its addresses. As in the reader, a later one is trusted only if the header after it looks right.
 */
import {
  FULL_SETS_END,
  FULL_UPDATES_END,
  LONGEST_PLAIN,
  MICROSECONDS,
  NEXT_RUN,
  SETS_END,
  STEP,
  STOPPED_AT,
  UPDATES_END,
} from '../layout.js';
import { setWord, wire8, wire16, wire32, word } from './memory.js';
import { addUpdate } from './update.js';

const HEADER_BYTES = 12;
const BGP4MP_ET = 17;
const MESSAGE_AS4 = 4;
const MESSAGE_HEADER = 19;
const UPDATE = 2;
const LONGEST_RECORD = 0xffff;

function recordEnd(record: i32): i32 {
  return record + HEADER_BYTES + wire32(record + 8);
}

function isLikeHeader(at: i32, record: i32): bool {
  return load<i32>(at + 4) === load<i32>(record + 4) && u32(wire32(at + 8)) <= u32(LONGEST_RECORD);
}

/** The offsets in a record at which its session starts and its message. */
let sessionAt = 0;
let messageAt = 0;
let asWidth = 0;

function measure(first: i32): void {
  asWidth = wire16(first + 6) === MESSAGE_AS4 ? 4 : 2;
  sessionAt = wire16(first + 4) === BGP4MP_ET ? HEADER_BYTES + 4 : HEADER_BYTES;
  const addressesAt = sessionAt + 2 * asWidth + 4;
  messageAt = addressesAt + (wire16(first + addressesAt - 2) === 1 ? 8 : 32);
}

function isAlike(record: i32, first: i32, limit: i32): bool {
  if (record + HEADER_BYTES > limit || load<i32>(record) !== load<i32>(first) || !isLikeHeader(record, first))
    return false;
  const end = recordEnd(record);
  if (end < record + messageAt || end + HEADER_BYTES > limit || !isLikeHeader(end, first)) return false;
  let differences: i64 = 0;
  for (let at = sessionAt; at < messageAt; at += 8) {
    // The last eight bytes may overlap those before.
    const eight = min(at, messageAt - 8);
    differences |= load<i64>(record + eight) ^ load<i64>(first + eight);
  }
  return differences === 0;
}

function addRecord(record: i32): bool {
  const message = record + messageAt;
  const size = recordEnd(record) - message;
  if (size < MESSAGE_HEADER + 4 || size > LONGEST_PLAIN) return false;
  if (wire16(message + 16) !== size || wire8(message + 18) !== UPDATE) return false;
  if (sessionAt > HEADER_BYTES) setWord(NEXT_RUN + MICROSECONDS, wire32(record + HEADER_BYTES));
  return addUpdate(message + MESSAGE_HEADER, message + size, asWidth);
}

/** Hops over the first record and those like it, and returns their number. */
export function skipMessages(first: i32, limit: i32): i32 {
  measure(first);
  let count = 1;
  let record = recordEnd(first);
  for (; isAlike(record, first, limit); record = recordEnd(record)) count++;
  setWord(STOPPED_AT, record);
  return count;
}

/** Adds them to the batch until it is full or one is no plain UPDATE, and returns their number. */
export function addMessages(first: i32, limit: i32): i32 {
  measure(first);
  let count = 0;
  let record = first;
  while (addRecord(record)) {
    count++;
    setWord(NEXT_RUN + STEP, word(NEXT_RUN + STEP) + 1);
    record = recordEnd(record);
    if (word(UPDATES_END) >= FULL_UPDATES_END || word(SETS_END) >= FULL_SETS_END) break;
    if (!isAlike(record, first, limit)) break;
  }
  setWord(STOPPED_AT, record);
  return count;
}
