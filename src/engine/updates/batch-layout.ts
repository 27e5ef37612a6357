/** The words of the batch. */
import { MAX_WORDS } from '../../formats/bgp/canonical-form.js';
import { PREFIX_WORDS } from '../../formats/bgp/prefix-words.js';

/** Few enough that all they touch stays in the processor's nearest caches. */
export const MOST_UPDATES = 128;
/** The words that the attribute sets may take before the batch counts as full. */
const FULL_SET_WORDS = 64 * MOST_UPDATES;

/** A run is updates that follow one another in a record, and share their attributes. It opens with its peer's index. */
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
export const RUN_WORDS = 14;
export const NO_SET = 0;

/** An update is a prefix, then its path id. A spare word makes its size a power of two. */
export const PATH_ID = PREFIX_WORDS;
export const UPDATE_WORDS = 8;

/** The batch opens with where its runs, its updates and its sets end. */
export const RUNS_END = 0;
export const UPDATES_END = 1;
export const SETS_END = 2;
export const RUNS = 3;
export const UPDATES = RUNS + MOST_UPDATES * RUN_WORDS;
export const SETS = UPDATES + MOST_UPDATES * UPDATE_WORDS;
export const FULL_SETS_END = SETS + FULL_SET_WORDS;
const SET_AND_ORDER_WORDS = 2 * MAX_WORDS;

/** The entry is for a route that does not wait: one of a RIB dump, or one that the collector sent. It has a run for its set. */
export const ENTRY_RUN = FULL_SETS_END + SET_AND_ORDER_WORDS;
export const ENTRY_SET = ENTRY_RUN + RUN_WORDS;
export const BATCH_WORDS = ENTRY_SET + SET_AND_ORDER_WORDS;
