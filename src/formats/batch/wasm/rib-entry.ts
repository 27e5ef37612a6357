import { MP_REACH, NEXT_HOP } from '../../bgp/attribute-types.js';
import { ENTRY_RUN, ENTRY_SET, LONGEST_PLAIN } from '../layout.js';
import { has, indexAttributes, sizeOf, startOf } from './index-attributes.js';
import { NOT_PLAIN, wire8 } from './memory.js';
import { writeSet } from './write-set.js';

const IPV4 = 0;

/** Writes a RIB entry's set, with the next hop that the dump decoder would choose. */
export function writeEntry(start: i32, end: i32, asWidth: i32, family: i32): bool {
  if (end - start > LONGEST_PLAIN || !indexAttributes(start, end, asWidth)) return false;
  let nextHop = startOf(NEXT_HOP);
  let nextHopSize = has(NEXT_HOP) ? 4 : 0;
  if (has(MP_REACH) && (family !== IPV4 || !has(NEXT_HOP))) {
    const at = startOf(MP_REACH);
    const size = sizeOf(MP_REACH);
    const isCutDown = wire8(at) === size - 1;
    nextHop = isCutDown ? at + 1 : at + 4;
    nextHopSize = wire8(nextHop - 1);
    if (nextHop + nextHopSize > at + size) return false;
  }
  return writeSet(ENTRY_RUN, ENTRY_SET, asWidth, nextHop, nextHopSize) !== NOT_PLAIN;
}
