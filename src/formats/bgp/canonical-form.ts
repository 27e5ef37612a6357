/**
 * The canonical form of a route's attributes: words that are equal exactly when the attributes mean the
 * same, however they were encoded. After the head below come the AS path, the next hop, LOCAL_PREF and
 * AGGREGATOR if present, the communities, and every other attribute by type, as type and size and value.
 */
export const SIZE = 0;
export const ORIGIN_AS = 1;
/** Words of AS path in the low half, communities in the high half. */
export const COUNTS = 2;
/** ORIGIN plus one in the low 9 bits, then the flags below, and the next hop's size in the top byte. */
export const FLAGS = 3;
export const MED_VALUE = 4;
export const HEAD_WORDS = 5;

export const ORIGIN_BITS = 0x1ff;
export const NEXT_HOP_SHIFT = 24;
export const HAS_MED = 1 << 9;
export const HAS_LOCAL_PREF = 1 << 10;
export const IS_ATOMIC = 1 << 11;
export const HAS_AGGREGATOR = 1 << 12;

/** Well-known communities that a route carries, as bits of the flags from MARKS_SHIFT on. */
export const MARKS_SHIFT = 13;
export const GRACEFUL_SHUTDOWN = 1;
export const LLGR_STALE = 2;
export const NO_LLGR = 4;

/** A message has at most 65,535 bytes, and no two of them become more than a word. */
export const MAX_WORDS = 1 << 16;
