/** What a reader shows the clock of each record, and what the clock answers. */

/** A record's part in RIB dumps. */
export const NO_DUMP = 0;
export const DUMP_ENTRY = 1;
/** An entry from a tool that sorts by time, so that updates and other collectors' dumps come between the entries. */
export const MIXED_ENTRY = 2;
export const PEER_TABLE = 3;
export type Role = typeof NO_DUMP | typeof DUMP_ENTRY | typeof MIXED_ENTRY | typeof PEER_TABLE;

/** The stamps of the records that come after one. */
export interface Following {
  stamps: number[];
  /** The input has no others. */
  isEnd: boolean;
}

/** The record that a reader has in hand. A reader has one and overwrites it. */
export interface StampedRecord {
  /** As written, in whole epoch seconds. */
  readonly stamp: number;
  readonly role: Role;
  /** The clock had it put aside, and `stamp` is the time that it gave it then. */
  readonly wasPutAside: boolean;
  /** Set by the clock. */
  time: number;
  /** Looks at the next `count` records, or at those of them that are its collector's. Undefined if that takes more bytes. */
  following(count: number, ofAnyCollector: boolean): Following | undefined;
  /** Names a RIB entry's peer and prefix, where the format has no peer table to open a dump with. */
  route(): string | undefined;
  reportStamp(detail: string): void;
  /** For a format that users can sort, and that was too large to be sorted here: the limit, and what to do. */
  howToSort(): string | undefined;
}

export type Verdict =
  /** The record is logged; hand it to the sink. */
  | 'deliver'
  /** It is too late for this call; keep it. */
  | 'stop'
  /** More bytes are needed to judge it. */
  | 'wait'
  /** It was reported as damage. */
  | 'drop'
  /** It is an update inside a dump; show it again after the dump. */
  | 'put_aside'
  /** That dump is over; show what was put aside, and then this record again. */
  | 'take_up';

/** A whole input's stamps and roles, by each record's place in it. */
export interface Stamps {
  stamps: number[];
  micros: number[];
  roles: Role[];
}
