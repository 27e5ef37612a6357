/** The memory of a batch, which TypeScript and WebAssembly both write. All places are in words. */
import { MAX_WORDS } from '../bgp/canonical-form.js';

/** A batch is full from here on: few enough updates that all they touch stays in the processor's nearest caches. */
export const FULL_UPDATES = 128;
const FULL_SET_WORDS = 64 * FULL_UPDATES;
/** The longest message that WebAssembly takes: the limit of RFC 4271. It may add all its prefixes to a batch that is nearly full. */
export const LONGEST_PLAIN = 4096;
export const MOST_UPDATES = FULL_UPDATES + LONGEST_PLAIN;

/** A run is updates that follow one another in a record, and share their attributes. First, what it has from the record: */
export const PEER = 0;
/** The clock, and the step counted from the batch's first. */
export const TIME = 1;
export const STEP = 2;
/** As in RecordHead. */
export const RECORD_TIME = 3;
export const RECORD_TYPE = 4;
export const RECORD_ASN = 5;
export const MICROSECONDS = 6;
export const HAS_PATH_IDS = 7;
export const FAMILY = 8;
/** Where its attributes lie, in canonical form; NO_SET if it is of withdrawals. */
export const SET = 9;
export const HASH = 10;
/** The words of list order that follow the set. */
export const ORDER_WORDS = 11;
/** The size of the message, if these are the first routes that it announces; else 0. */
export const BYTES = 12;
/** Where its updates end. */
export const END = 13;
export const RUN_WORDS = 16;
export const NO_SET = 0;

/** An update is the six words of its prefix, then this. */
export const PATH_ID = 6;
export const UPDATE_WORDS = 8;

/** The memory opens with where the runs, the updates and the sets end. */
export const RUNS_END = 0;
export const UPDATES_END = 1;
export const SETS_END = 2;
/** 1 if a set is to be followed by its list order. */
export const KEEPS_ORDER = 3;
/** The byte at which WebAssembly stopped. */
export const STOPPED_AT = 4;
/** A run whose words up to FAMILY are given to the next ones. */
export const NEXT_RUN = RUN_WORDS;
export const RUNS = NEXT_RUN + RUN_WORDS;
/** A run has an update, and WebAssembly makes at most three of one record. */
export const UPDATES = RUNS + (FULL_UPDATES + 3) * RUN_WORDS;
export const FULL_UPDATES_END = UPDATES + FULL_UPDATES * UPDATE_WORDS;
export const SETS = UPDATES + MOST_UPDATES * UPDATE_WORDS;
export const FULL_SETS_END = SETS + FULL_SET_WORDS;
const SET_AND_ORDER_WORDS = 2 * MAX_WORDS;

/** A RIB entry does not wait. It has a run of its own for its set, and a list of the attribute types that we do not decode. */
export const ENTRY_RUN = FULL_SETS_END + SET_AND_ORDER_WORDS;
export const OTHER_COUNT = ENTRY_RUN + RUN_WORDS;
export const OTHER_TYPES = OTHER_COUNT + 1;
export const ATTRIBUTE_TYPES = 256;
export const ENTRY_SET = OTHER_COUNT + 2 * ATTRIBUTE_TYPES;

/** WebAssembly's own notes: where each attribute starts, and its size, by type. */
export const NOTES = ENTRY_SET + SET_AND_ORDER_WORDS;
const NOTE_WORDS = 2 * ATTRIBUTE_TYPES;

/** The window is a copy of some of an input's bytes. These three are in bytes. */
export const WINDOW = 4 * (NOTES + NOTE_WORDS);
export const WINDOW_BYTES = 1 << 15;
/** WebAssembly reads whole words, and so up to 16 bytes past what it needs. */
export const MEMORY_BYTES = WINDOW + WINDOW_BYTES + 16;
