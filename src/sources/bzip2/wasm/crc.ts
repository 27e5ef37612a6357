/** bzip2 takes the highest bit first, so this is not zlib's CRC-32. */
import { CRC_TABLES } from '../layout.js';

const POLYNOMIAL = 0x04c11db7;
const AT_ONCE = 8;
const TABLE_BYTES = 4 * 256;

/** What a byte adds to the checksum when so many more follow it. */
function added(byte: i32, following: i32): i32 {
  return load<i32>(following * TABLE_BYTES + 4 * (byte & 0xff), CRC_TABLES);
}

function fillTables(): void {
  for (let i = 0; i < AT_ONCE * 256; i++) {
    let crc = i < 256 ? i << 24 : load<i32>(4 * i - TABLE_BYTES, CRC_TABLES);
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? POLYNOMIAL : 0);
    store<i32>(4 * i, crc, CRC_TABLES);
  }
}

fillTables();

export function blockCrc(start: i32, end: i32): i32 {
  let crc = -1;
  let at = start;
  for (; at + AT_ONCE <= end; at += AT_ONCE) {
    const later =
      added(load<u8>(at, 4), 3) ^ added(load<u8>(at, 5), 2) ^ added(load<u8>(at, 6), 1) ^ added(load<u8>(at, 7), 0);
    const word = crc ^ bswap<i32>(load<i32>(at));
    crc = later ^ (added(word >>> 24, 7) ^ added(word >> 16, 6)) ^ (added(word >> 8, 5) ^ added(word, 4));
  }
  for (; at < end; at++) crc = (crc << 8) ^ added((crc >>> 24) ^ load<u8>(at), 0);
  return ~crc;
}
