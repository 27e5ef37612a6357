import type { Prefix } from '../formats/bgp/address.js';
import type { PathSegment } from '../formats/bgp/as-path.js';
import type { RpkiSet } from '../sources/rpki/set.js';
import type { Filters } from './filters.js';

export interface LiveRoute {
  /** One object for each peer. */
  peer: object;
  /** As RFC 6811 has it: null if the path ends in an AS_SET, and the peer's own AS if the path names none. */
  origin: number | null;
  pathText: string;
  segments: PathSegment[];
}

/** The data by which the routes of one instant are checked. */
export interface RouteAuthority {
  set: RpkiSet;
  irr: { state(prefix: Prefix, origin: number | null): 'match' | 'conflict' | 'none' } | undefined;
}

/** What the reports on RPKI get from the history and the side data. Like `HistoryQueries`, it keeps `--help` light. */
export interface RpkiQueries {
  /** The unicast routes that pass the filters, by prefix and in its order. */
  liveRoutes(filters: Filters, at: number): Iterable<{ prefix: Prefix; text: string; routes: LiveRoute[] }>;
  /** Throws if there is no RPKI data. */
  authorityAt(at: number): RouteAuthority;
}
