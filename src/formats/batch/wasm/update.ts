/** Adds the body of an UPDATE to the batch, as `Update.parse` reads it. */
import { MP_REACH, MP_UNREACH, NEXT_HOP } from '../../bgp/attribute-types.js';
import {
  BYTES,
  END,
  FAMILY,
  NEXT_RUN,
  NO_SET,
  ORDER_WORDS,
  RUN_WORDS,
  RUNS_END,
  SET,
  SETS_END,
  UPDATES_END,
} from '../layout.js';
import { has, indexAttributes, onlyWithdraws, sizeOf, startOf } from './index-attributes.js';
import { NOT_PLAIN, setWord, wire8, wire16, word } from './memory.js';
import { writePrefixes } from './write-prefixes.js';
import { writeSet } from './write-set.js';

const IPV4 = 0;
const HEADER_SIZE = 19;

/** The batch's own ends move only when the whole message has proved plain. */
let runsEnd = 0;
let updatesEnd = 0;

/** The family with which MP_REACH_NLRI and MP_UNREACH_NLRI open. */
function familyAt(at: i32): i32 {
  const afi = wire16(at) - 1;
  const safi = wire8(at + 2) - 1;
  return u32(afi | safi) <= 1 ? afi + 2 * safi : NOT_PLAIN;
}

function addRun(start: i32, end: i32, family: i32): bool {
  if (family === NOT_PLAIN) return false;
  updatesEnd = writePrefixes(start, end, family, updatesEnd);
  const run = runsEnd;
  runsEnd += RUN_WORDS;
  for (let i = 0; i < FAMILY; i += 4) v128.store((run + i) << 2, v128.load((NEXT_RUN + i) << 2));
  setWord(run + FAMILY, family);
  setWord(run + SET, NO_SET);
  setWord(run + ORDER_WORDS, 0);
  setWord(run + BYTES, 0);
  setWord(run + END, updatesEnd);
  return updatesEnd !== NOT_PLAIN;
}

/** False, with the batch as it was, unless the message is sound and has prefixes, with at most one next hop. */
export function addUpdate(start: i32, end: i32, asWidth: i32): bool {
  const withdrawnEnd = start + 2 + wire16(start);
  if (withdrawnEnd + 2 > end) return false;
  const attributesEnd = withdrawnEnd + 2 + wire16(withdrawnEnd);
  if (attributesEnd > end || !indexAttributes(withdrawnEnd + 2, attributesEnd, asWidth)) return false;
  runsEnd = word(RUNS_END);
  updatesEnd = word(UPDATES_END);
  if (withdrawnEnd > start + 2 && !addRun(start + 2, withdrawnEnd, IPV4)) return false;
  if (has(MP_UNREACH)) {
    const at = startOf(MP_UNREACH);
    if (!addRun(at + 3, at + sizeOf(MP_UNREACH), familyAt(at))) return false;
  }

  if (has(MP_REACH) || attributesEnd < end) {
    const run = runsEnd;
    let nextHop = startOf(NEXT_HOP);
    let nextHopSize = has(NEXT_HOP) ? 4 : 0;
    if (has(MP_REACH)) {
      const at = startOf(MP_REACH);
      nextHop = at + 4;
      nextHopSize = wire8(at + 3);
      // One reserved byte follows the next hop.
      const nlri = nextHop + nextHopSize + 1;
      if (attributesEnd < end || !addRun(nlri, at + sizeOf(MP_REACH), familyAt(at))) return false;
    } else if (!addRun(attributesEnd, end, IPV4)) return false;
    const setsEnd = writeSet(run, word(SETS_END), asWidth, nextHop, nextHopSize);
    if (setsEnd === NOT_PLAIN) return false;
    setWord(run + BYTES, end - start + HEADER_SIZE);
    setWord(SETS_END, setsEnd);
  } else if (!onlyWithdraws() || runsEnd === word(RUNS_END)) return false;
  setWord(RUNS_END, runsEnd);
  setWord(UPDATES_END, updatesEnd);
  return true;
}
