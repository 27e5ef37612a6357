/** The memory in which WebAssembly decodes a block. All places are in bytes. */
export const LARGEST_BLOCK = 900_000;
/** No block compresses to this much, so a longer stretch without a magic number is damage. */
export const LONGEST_SEGMENT = 4 << 20;
/** The stretches of a block that are walked in turns. */
export const WALKERS = 64;
/** This many equal bytes are followed by a count of how many more there are. */
export const RUN = 4;
/** Loops read and write a little past what they need, and so need not check for the end at every step. */
const SPARE = 1 << 10;
const ROWS_BYTES = 4 * LARGEST_BLOCK + SPARE;

/** Small tables, each in a room of its own. */
const ROOM = 1 << 16;
export const LIST = 0;
export const CODES = ROOM;
export const SELECTORS = 2 * ROOM;
export const ROW_COUNTS = 3 * ROOM;
export const WALK = 4 * ROOM;
export const CRC_TABLES = 5 * ROOM;

export const INPUT = 6 * ROOM;
export const RUNS = INPUT + LONGEST_SEGMENT + SPARE;
export const STEPS = RUNS + ROWS_BYTES;
export const UNSORTED = STEPS + ROWS_BYTES;
/** What each walker has walked. At worst one walks it all. */
export const WALKED = UNSORTED + LARGEST_BLOCK + SPARE;
/** Usual blocks come to a megabyte. */
export const OUTPUT = WALKED + WALKERS * LARGEST_BLOCK;
export const MEMORY_BYTES = OUTPUT + (LARGEST_BLOCK / (RUN + 1)) * (RUN + 255) + SPARE;

/** In place of a size, for a block that breaks the format. */
export const DAMAGED = -1;
