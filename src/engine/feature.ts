/** How a feature follows the engine. Each lane has some of the peers; what crosses peers is reduced afterwards. */
import type { Peer } from '../formats/peers.js';
import type { Fields } from '../store/checkpoint-fields.js';
import type { Database } from '../store/database.js';
import type { Row, RowDetail } from '../store/row-writer.js';
import type { Revision } from '../store/running-totals.js';
import type { Collector } from './collector.js';
import type { Listener } from './listener.js';
import type { PrefixTable } from './tables/prefix-table.js';
import type { Track } from './track.js';

export type ResultRow = Row;
export type { RowDetail };

/** A feature in one lane, for one collector. Prefix ids here are the lane's own, and last for one run. */
export interface LaneContext {
  collector: Collector;
  collectorName: string;
  /**
   * At each checkpoint, the end of the trace is rehearsed with new parts, which load what the real ones save and give
   * the provisional rows. Such a part must have no effect but its rows and events.
   */
  isRehearsal: boolean;
  /** The path of the database. A lane has no connection to it. */
  database: string;
  /** Adds a row to a table that has the columns `peer_id` and `provisional`, which are filled in. */
  addRow(track: Track, table: string, row: ResultRow, detail?: RowDetail): void;
  /** The same for a table that has `collector_id` in place of `peer_id`. */
  addCollectorRow(table: string, row: ResultRow): void;
  /** Sends `words[from..to)` to the feature's reducer. The prefix may be 0, for none. */
  send(track: Track, prefix: number, words: Int32Array, from: number, to: number): void;
}

export interface LanePart extends Listener {
  /** Before a checkpoint, and at the end of a rehearsal: hand over all that is not one peer's. It is not saved. */
  flush?(): void;
  /** What to keep for a peer. It may hold route numbers and attribute ids, but no prefix ids. */
  savePeer?(track: Track): Fields | undefined;
  loadPeer?(track: Track, saved: Fields, version: number): void;
  /** Once, before the first record, when every peer of a checkpoint has been loaded. */
  loaded?(): void;
}

export type NumberedPeer = Pick<Peer, 'index' | 'asn' | 'ip'>;

/** What a feature's reducer has, for one collector. It runs on the thread that writes the database. */
export interface ReducerContext {
  db: Database;
  collectorName: string;
  /** Its ids stay the same across checkpoints. */
  prefixes: PrefixTable;
  /** By index, which stays the same too. */
  peers: readonly NumberedPeer[];
  /** What happened before this time belongs in no result. */
  countFrom: number;
  /** It is a copy, made for what a rehearsal sends, and must have no effect but its rows. */
  isRehearsal: boolean;
  /** Tells the user, once however often it is called. */
  warn(sentence: string): void;
  /** Adds a row to a table that has the columns `collector_id` and `provisional`, which are filled in. */
  addRow(table: string, row: ResultRow): void;
  peerId(peer: NumberedPeer): number;
  /** In `finish`, for a table of totals that is too large to write whole at each checkpoint. */
  revise(revision: Revision): void;
  /** That of a feature which comes earlier in the list. */
  reducerOf(feature: Feature): Reducer;
}

export interface Reducer {
  /** What the lanes sent, in the order of the records, however many lanes there are. `time` is the clock's. */
  receive?(peer: NumberedPeer, prefix: number, time: number, words: Int32Array, from: number, to: number): void;
  /** The clock has moved on to another minute, and all that came before has been received. */
  tick?(time: number): void;
  save(): Fields;
  /** Adds the rows that it would if the trace ended now, which are provisional. It changes nothing, since the trace may go on. */
  finish(time: number): void;
  /** What takes a rehearsal's events and its `finish` in this one's place. By default a copy, loaded from `save`. */
  standIn?(): Pick<Reducer, 'receive' | 'finish'>;
}

export interface Feature {
  /** Names its sections in a checkpoint. One that an older checkpoint lacks starts with nothing saved. */
  name: string;
  /** Of what it saves. Raise it when the fields change; loading is told the version that saved them. */
  version: number;
  inLane?(context: LaneContext): LanePart;
  reducer?(context: ReducerContext, saved: Fields | undefined, version: number): Reducer;
}
