/** A prefix as six words, for tables and batches: a key to hash it by, its family and length, and its address. */
export const KEY = 0;
/** The family above a byte of length. */
export const KIND = 1;
export const ADDRESS = 2;
export const PREFIX_WORDS = 6;
