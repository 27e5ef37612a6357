/**
 * The rows that the detector writes and the judges read. sql/migrations/002/incidents.sql and 003/findings.sql explain each
 * column. Those of the second are null in what an earlier release stored.
 */
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Relationship } from '../map/relationships/words.js';

export type Finding = {
  start: number;
  end: number | null;
  seen_until: number;
  peer_asns: string;
  peer_marks: string | null;
  audience: number | null;
};

export type SuspectRouteRow = Finding & {
  kind: 'hijack' | 'forged_path' | 'first_sight';
  suspect_asn: number;
  episode: number;
  prefix: string;
  as_path: string;
  new_links: string;
  sure_peers: number;
  peers_via_owner: number;
  owner_asn: number | null;
  owner_prefix: string | null;
  owner_since: number | null;
  owner_prefixes: number;
  answered_at: number | null;
  owner_left: number;
  is_neighbour: number;
  shares_upstream: number;
  pair_since: number | null;
  is_new_as: number;
  suspect_neighbours: number;
  hides_origin: number | null;
  prepended_peers: number | null;
  earlier_findings: number | null;
  owner_routes: number | null;
  owner_fewest: number | null;
  owner_withdrawals: number | null;
  owner_went_later: number | null;
  peers_via_suspect: number | null;
  breaks: number | null;
  seconds_away: number | null;
  owner_is_up: number | null;
  suspect_size: number | null;
  upstream_size: number | null;
  beyond_size: number | null;
  shared_asn: number | null;
  similar_prefix: string | null;
};

/** In place of a time: it was in a starting table, or in the map that the trace started from. */
export const IN_TABLE = 0;
export const IN_EARLIER_MAP = 1;

/** A surge lists so many of its origins and of its sources, the largest first. */
export const MOST_LISTED = 10;

/** In place of the receiver of a surge. */
export const COLLECTOR = 0;

/** An AS from which the sender of a surge learned routes, and what it is to the sender. An earlier release knew only the first three. */
export type Source = [asn: number, routes: number, path: string, is?: Relationship | null, size?: number];

export type SurgeRow = Finding & {
  receiver_asn: number;
  sender_asn: number;
  receiver_neighbours: number;
  sender_neighbours: number;
  origins: number;
  foreign_origins: number;
  has_table: number;
  routes: number;
  sure_routes: number;
  prefixes: number;
  top_origins: string;
  top_sources: string;
  held_origins: number | null;
  receiver_is: Relationship | null;
  receiver_size: number | null;
  sender_size: number | null;
  otc_routes: number | null;
};

export type LossRow = Finding & {
  origin_asn: number;
  spells: number;
  seconds_down: number;
  had: number;
  lost: number;
  unreachable: number;
  prefix_list: string;
  most_down: number | null;
  own_covered: number | null;
  taken_over: number | null;
};

/** The long lists of a surge, which are made or read only when they are needed. */
export interface SurgeLists {
  originList(): number[];
  prefixList(): string[];
}

export type Found<Row> = Row & { collector: string };

export type LossStart = Found<{ start: number }>;

/** An origin that a prefix has had. */
export interface Claim {
  origin: number;
  /** Since when, or IN_TABLE or IN_EARLIER_MAP, if it was the prefix's settled owner at a time. */
  settledSince(time: number): number | undefined;
}

/** What the other collectors and shards knew. A detector knows only its own. */
export interface Witnesses {
  /** By prefix. */
  claims(prefixes: string[]): Map<string, Claim[]>;
  /** Tells whether two ASes, of these pairs, had a usual link before a time. */
  links(pairs: [number, number][]): (a: number, b: number, time: number) => boolean;
  /** The same for transits that these ASes gave. */
  transits(asns: number[]): (receiver: number, asn: number, sender: number, time: number) => boolean;
}

/** What the detectors of any number of collectors found. */
export interface Findings {
  routes: Found<SuspectRouteRow>[];
  surges: Found<SurgeRow & SurgeLists>[];
  losses: Found<LossRow>[];
  /** Where `losses` are only some: all that began at about their time. */
  lossesAround?: LossStart[];
  /** The peer ASes of each collector that was watched at a time. */
  audiences(time: number): Map<string, number[]>;
  /** Undefined if one detector saw everything. */
  witnesses: Witnesses | undefined;
  /** Only of a scoped run: from when a RIB dump or an earlier map showed it the ties between all ASes. */
  scope?: { tiesFrom: number };
}

export const packList = (items: (string | number)[]): Uint8Array => deflateRawSync(items.join(' '), { level: 1 });
export const unpackList = (packed: Uint8Array): string[] => inflateRawSync(packed).toString().split(' ');
