/**
 * How a feature's rows merge, where the schema does not say. Most tables need no rule: their rows are copied, and ids
 * are renumbered by the foreign keys that they declare.
 */
import type { Database } from './database.js';

/** The time that one shard counted of one collector. */
export interface ShardTime {
  start: number;
  /** The last second that is included. */
  end: number;
  /** When it had its starting tables, which may be stamped a little after its start. */
  loaded: number;
}

/** Shards of one collector that follow each other with none missing, in time order. */
export interface Succession {
  collectorId: number;
  shards: ShardTime[];
}

export interface TableRule {
  /** Its rows describe one shard and not the whole. If a shard has any, the user is warned with these words. */
  leftOut?: string;
  /** Rows that agree in these columns become one, and their other columns are added up. */
  summedBy?: string[];
  /** Shards may hold the same row, as its primary key shows. It is kept once. */
  isKeptOnce?: boolean;
  /** The feature's `copier` takes its rows. */
  hasCopier?: boolean;
  /** Columns of JSON in which every number is a peer's id. */
  peerIdsIn?: string[];
}

/** It is attached as `shard`. The table `ids` has the `old` and `new` id of each of its collectors. */
export interface AttachedShard {
  /** By a peer's id in the shard, that in the whole. */
  peerIds: Map<number, number>;
  /** One of an earlier format lacks some. */
  tables: string[];
}

export interface ShardCopier {
  copy(shard: AttachedShard): void;
}

export interface MergeRules {
  tables?: Record<string, TableRule>;
  /** The successions' `loaded` is not yet known. */
  copier?(db: Database, successions: Succession[]): ShardCopier;
  /** Mends what the cuts between shards run through, once all rows have been copied. */
  mend?(db: Database, successions: Succession[]): void;
}
