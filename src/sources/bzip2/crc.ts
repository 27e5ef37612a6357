const POLYNOMIAL = 0x04c11db7;

/** What each value of each byte of a word adds to the checksum, the lowest byte's table first. */
const TABLES = new Int32Array(4 * 256);
for (let i = 0; i < TABLES.length; i++) {
  let crc = i < 256 ? i << 24 : TABLES[i - 256];
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? POLYNOMIAL : 0);
  TABLES[i] = crc;
}

/** As a signed word. bzip2 takes the highest bit first, so this is not zlib's CRC-32. */
export function blockCrc(bytes: Uint8Array): number {
  const { length } = bytes;
  const view = new DataView(bytes.buffer, bytes.byteOffset, length);
  let crc = -1;
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    const word = crc ^ view.getInt32(at);
    crc = TABLES[768 + (word >>> 24)] ^ TABLES[512 + ((word >> 16) & 0xff)];
    crc ^= TABLES[256 + ((word >> 8) & 0xff)] ^ TABLES[word & 0xff];
  }
  for (; at < length; at++) crc = (crc << 8) ^ TABLES[(crc >>> 24) ^ bytes[at]];
  return ~crc;
}
