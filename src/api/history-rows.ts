/** What the library's history functions give. `bgptrace history --view NAME --columns` says what each field means. */
import type { UpdateClass } from '../base/update-classes.js';

interface OfPeer {
  collector: string;
  peer_ip: string;
  peer_asn: number;
  prefix: string;
  /** Null for an empty path. */
  origin_asn: number | null;
}

/** The row of each view. Times are ISO 8601 in UTC. */
export interface HistoryRows {
  origins: {
    prefix: string;
    origin_asn: number | null;
    start: string;
    end: string;
    peers: number;
    seconds: number;
    ongoing: boolean;
  };
  visibility: { time: string; origin_asn: number | null; peers: number; mean_peers: number };
  routes: OfPeer & {
    path_id: number | null;
    start: string;
    end: string;
    seconds: number;
    ended_by: 'withdrawal' | 'new_path' | 'new_attributes' | 'session_reset' | 'transfer' | 'rib_dump' | null;
    as_path: string;
    communities: string | null;
  };
  paths: OfPeer & {
    as_path: string;
    role: 'primary' | 'backup';
    share: number;
    seconds: number;
    uses: number;
    median_seconds: number;
    longest_seconds: number;
    first_seen: string;
    last_seen: string;
  };
  updates: OfPeer & {
    time: string;
    family: string;
    path_id: number | null;
    class: UpdateClass;
    as_path: string | null;
    communities: string | null;
    changed: string | null;
    old_as_path: string | null;
  };
}

export type HistoryView = keyof HistoryRows;

/** One prefix that a peer announced or withdrew. A withdrawal has no attributes. */
export interface StoredUpdate extends OfPeer {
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
