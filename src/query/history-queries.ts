import type { UpdateClass } from '../base/update-classes.js';
import type { Filters } from './filters.js';

export type ClassCounts = Record<UpdateClass, number>;
/** `time` is the start of a bin. */
export type PeerCounts = ClassCounts & { peer_id: number; time: number };
export type PrefixCounts = ClassCounts & { prefix: string; origin_asn: number | null };

/** Only the peers and origins that have a live route. */
export interface TableSizes {
  byPeer: { peer_id: number; ipv4_routes: number; ipv6_routes: number; origins: number; table_known: boolean }[];
  /** `peers` have a route from the origin. */
  byOrigin: { origin_asn: number | null; ipv4_prefixes: number; ipv6_prefixes: number; peers: number }[];
}

export const STUCK_ENDINGS = [
  'withdrawal',
  'announcement',
  'session_reset',
  'transfer',
  'rib_dump',
  'silence',
  'gap',
] as const;

/** A row of `report stuck`. */
export type StuckRoute = Record<'collector' | 'peer_ip' | 'prefix' | 'as_path' | 'start' | 'end', string> &
  Record<'peer_asn' | 'seconds' | 'withdrawn_peers' | 'keeping_peers', number> &
  Record<'path_id' | 'origin_asn' | 'denied_by_asn', number | null> & {
    ended_by: (typeof STUCK_ENDINGS)[number] | null;
  };

/** Bins of `size` seconds, one of which begins at `phase`. */
export interface Bins {
  size: number;
  phase: number;
}

/**
 * What the history answers where the stored sums cannot. Reports get it through their Query, and do not import it,
 * since `--help` loads them all.
 */
export interface HistoryQueries {
  countsByPeer(filters: Filters, bins?: Bins): PeerCounts[];
  countsByPrefix(filters: Filters): Iterable<PrefixCounts>;
  tableSizes(filters: Filters, at: number): TableSizes;
  stuckRoutes(filters: Filters): StuckRoute[];
}
