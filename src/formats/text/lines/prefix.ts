import { IPV4, IPV6 } from '../../bgp/family.js';
import type { Nlri } from '../../bgp/nlri.js';
import { BAR, COLON, type Cursor, DOT, NONE, SLASH } from './cursor.js';

const IPV6_GROUPS = 8;
const address = new Uint8Array(16);
const view = new DataView(address.buffer);

const HEX_DIGITS = new Int8Array(256).fill(NONE);
for (const digit of '0123456789abcdefABCDEF') HEX_DIGITS[digit.charCodeAt(0)] = Number.parseInt(digit, 16);

/** Makes the prefix at the cursor the current one of `nlri`, with no path id, and moves to the end of its column. */
export function scanPrefix(cursor: Cursor, nlri: Nlri): boolean {
  const start = cursor.at;
  const isIpv4 = scanIpv4(cursor);
  if (!isIpv4) {
    cursor.at = start;
    if (!scanIpv6(cursor)) return false;
  }
  const length = cursor.take(SLASH) ? cursor.number(isIpv4 ? 32 : 128) : NONE;
  if (length === NONE) return false;
  nlri.locate(view, 0, 0, isIpv4 ? IPV4 : IPV6);
  nlri.read(0, length);
  nlri.addPath = false;
  nlri.pathId = 0;
  return cursor.byte === BAR || cursor.at === cursor.end;
}

function scanIpv4(cursor: Cursor): boolean {
  for (let i = 0; i < 4; i++) {
    const byte = i === 0 || cursor.take(DOT) ? cursor.number(0xff) : NONE;
    if (byte === NONE) return false;
    address[i] = byte;
  }
  return true;
}

function scanIpv6(cursor: Cursor): boolean {
  let groups = 0;
  /** Where `::` stands, in groups. */
  let hole = NONE;
  if (cursor.take(COLON)) {
    if (!cursor.take(COLON)) return false;
    hole = 0;
  }
  while (hole !== groups || cursor.byte !== SLASH) {
    const group = scanGroup(cursor);
    if (group === NONE || groups === IPV6_GROUPS) return false;
    view.setUint16(2 * groups++, group);
    if (!cursor.take(COLON)) break;
    if (hole === NONE && cursor.take(COLON)) hole = groups;
  }
  if (hole === NONE) return groups === IPV6_GROUPS;
  const zeros = IPV6_GROUPS - groups;
  for (let i = IPV6_GROUPS - 1; i >= hole; i--)
    view.setUint16(2 * i, i < hole + zeros ? 0 : view.getUint16(2 * (i - zeros)));
  return zeros > 0;
}

function scanGroup(cursor: Cursor): number {
  const start = cursor.at;
  let group = 0;
  for (let digit = HEX_DIGITS[cursor.byte]; digit !== NONE; digit = HEX_DIGITS[cursor.byte]) {
    group = (group << 4) | digit;
    cursor.at++;
  }
  return cursor.at === start || cursor.at > start + 4 ? NONE : group;
}
