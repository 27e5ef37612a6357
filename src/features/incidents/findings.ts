/** The rows that the detector writes and the judges read. sql/migrations/002/incidents.sql explains each column. */
import { deflateRawSync, inflateRawSync } from 'node:zlib';

type Finding = {
  start: number;
  end: number | null;
  seen_until: number;
  peer_asns: string;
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
};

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
};

export type LossRow = Finding & {
  origin_asn: number;
  spells: number;
  seconds_down: number;
  had: number;
  lost: number;
  unreachable: number;
  prefix_list: string;
};

/** The long lists of a surge, which are made or read only when they are needed. */
export interface SurgeLists {
  originList(): number[];
  prefixList(): string[];
}

export type Found<Row> = Row & { collector: string };

export type LossStart = Found<{ start: number }>;

/** What the detectors of any number of collectors found. */
export interface Findings {
  routes: Found<SuspectRouteRow>[];
  surges: Found<SurgeRow & SurgeLists>[];
  losses: Found<LossRow>[];
  /** Where `losses` are only some: all that began at about their time. */
  lossesAround?: LossStart[];
  /** How many different ASes the collectors have as peers. */
  peerAses: number;
}

export const packList = (items: (string | number)[]): Uint8Array => deflateRawSync(items.join(' '), { level: 1 });
export const unpackList = (packed: Uint8Array): string[] => inflateRawSync(packed).toString().split(' ');
