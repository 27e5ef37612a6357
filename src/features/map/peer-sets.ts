/** The column `peer_ids`: a bitmap of the ids of peers, less the empty bytes at its start. */

/** They hold the number of bytes that are left out. */
const HEAD_BYTES = 3;

export function packPeers(ids: readonly number[]): Buffer {
  const skipped = ids.length === 0 ? 0 : Math.min(...ids) >> 3;
  const packed = Buffer.alloc(HEAD_BYTES + (Math.max(0, ...ids) >> 3) + 1 - skipped);
  packed.writeUIntBE(skipped, 0, HEAD_BYTES);
  for (const id of ids) packed[HEAD_BYTES + (id >> 3) - skipped] |= 1 << (id & 7);
  return packed;
}

export function unpackPeers(packed: Uint8Array | null): number[] {
  if (packed === null) return [];
  const ids: number[] = [];
  const skipped = (packed[0] << 16) | (packed[1] << 8) | packed[2];
  for (let at = HEAD_BYTES; at < packed.length; at++)
    for (let bit = 0; bit < 8; bit++) if (packed[at] & (1 << bit)) ids.push((skipped + at - HEAD_BYTES) * 8 + bit);
  return ids;
}
