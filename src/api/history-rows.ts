/** What the library's history functions give. `bgptrace history --view NAME --columns` says what each field means. */
import type { UpdateClass } from '../base/update-classes.js';
import type { VIEWS, ViewName } from '../features/history/views/columns.js';
import type { RowOf } from '../output/columns.js';

export type HistoryView = ViewName;

/** The row of each view. Times are ISO 8601 in UTC. */
export type HistoryRows = { [View in ViewName]: RowOf<(typeof VIEWS)[View]['columns']> };

/** One prefix that a peer announced or withdrew. A withdrawal has no attributes. */
export interface StoredUpdate {
  collector: string;
  peer_ip: string;
  peer_asn: number;
  prefix: string;
  /** Null for an empty path. */
  origin_asn: number | null;
  /** The record's own, in epoch seconds, with a fraction if it has microseconds. */
  time: number;
  type: 'announce' | 'withdraw';
  class: UpdateClass;
  family: 'ipv4' | 'ipv6' | 'ipv4-multicast' | 'ipv6-multicast';
  path_id: number | null;
  as_path: string | null;
  origin: 'IGP' | 'EGP' | 'INCOMPLETE' | null;
  next_hop: string | null;
  local_pref: number | null;
  med: number | null;
  /** Sorted, and each once. */
  communities: string[];
  large_communities: string[];
}
