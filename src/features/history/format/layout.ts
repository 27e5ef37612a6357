/** The constants of the released format (docs/file-formats.md), and a row as it lies in memory. */
import { DUPLICATE_WITHDRAWAL, WITHDRAWAL } from '../../../base/update-classes.js';
import { companionPath } from '../../../store/companions.js';

export const MAGIC = Buffer.from('bgptrace history 1\n');
export const SUFFIX = '.segment';
export const historyFolder = (database: string): string => companionPath(database, 'history');

/** A row's kind. An update's is its class, from 0 to 9. */
export const LISTED = 10;
export const LOADED = 11;
export const HELD = 12;
export const NOT_IN_DUMP = 13;
export const LEFT_OUT = 14;
export const LOST = 15;
export const SENT_ANNOUNCEMENT = 16;
export const SENT_WITHDRAWAL = 17;
export const STATE = 18;
export const DROP = 19;
export const UP = 20;
export const TRANSFERRED = 21;
export const TABLE = 22;

export const isUpdate = (kind: number): boolean => kind <= DUPLICATE_WITHDRAWAL;
export const isWithdrawal = (kind: number): boolean => kind === WITHDRAWAL || kind === DUPLICATE_WITHDRAWAL;
/** From this row on, the peer's table holds the route with the row's attributes. */
export const setsRoute = (kind: number): boolean => kind < WITHDRAWAL || kind === LOADED || kind === HELD;
/** From this row on, the peer's table lacks the route. */
export const endsRoute = (kind: number): boolean => isWithdrawal(kind) || (kind >= NOT_IN_DUMP && kind <= LOST);
export const isSessionEvent = (kind: number): boolean => kind >= STATE;

/** The words of a row. PATH, REST and DETAIL are numbers in the dictionaries, from 1 up, or 0 for none. */
export const TIME = 0;
export const PREFIX = 1;
/** The peer's number in the segment, above the kind. */
export const PEER_AND_KIND = 2;
export const PATH = 3;
export const REST = 4;
export const DETAIL = 5;
export const MICROSECONDS = 6;
/** A route's ADD-PATH identifier, or what a session event says. */
export const VALUE = 7;
export const ROW_WORDS = 8;
export const KIND_BITS = 5;
export const KIND_MASK = (1 << KIND_BITS) - 1;

/** The words of a rest: a set in canonical form without its path. The next hop and all else follow. */
export const REST_COMMUNITIES = 0;
export const REST_FLAGS = 1;
export const REST_MED = 2;
export const REST_HEAD = 3;

/** The words of a detail: what a record says besides its routes. The order of its lists may follow. */
export const MRT_TYPE = 0;
/** A bit for each family whose prefixes have path ids, NAMES_AS_TRANS and NAMES_NO_AS. */
export const FORM = 1;
/** The row's time less the record's own. */
export const LAG = 2;
/** How many of the peer's session events in the same second came before the row. */
export const PHASE = 3;
export const DETAIL_HEAD = 4;
export const NAMES_AS_TRANS = 1 << 4;
export const NAMES_NO_AS = 1 << 5;
/** The phase of what is only found later, and so follows all else in its second. */
export const LAST_PHASE = 0x7fff;

/** Session events have no prefix. They are filed under one of this family, which sorts last. */
export const NO_FAMILY = 4;

export const COLUMNS = ['peer', 'kind', 'time', 'path', 'rest', 'value', 'detail', 'microseconds'] as const;
export type ColumnName = (typeof COLUMNS)[number];
export const DICTIONARIES = ['path', 'rest', 'detail'] as const;
export type DictionaryName = (typeof DICTIONARIES)[number];
export const ENTRIES_IN_PAGE = 1024;
/** Before a page's bytes come their length and their CRC-32. */
export const PAGE_HEAD = 8;

/** A family, a length, and four unsigned words of address. */
export type PrefixFields = [number, number, number, number, number, number];

export interface BlockIndex {
  first: PrefixFields;
  last: PrefixFields;
  start: number;
  end: number;
  rows: number;
  /** For each dictionary, how many entries the blocks before this one use. */
  used: Record<DictionaryName, number>;
  /** Where its pages lie in the file. A column that is all zeros has none. */
  pages: { prefixes: number; origins: number } & Partial<Record<ColumnName, number>>;
}

export interface SegmentPeer {
  ip: string;
  asn: number;
  /** Its place among the collector's peers, by first appearance. */
  index: number;
}

export interface SegmentIndex {
  peers: SegmentPeer[];
  blocks: BlockIndex[];
  dictionaries: Record<DictionaryName, number[]>;
}
