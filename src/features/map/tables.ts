/** The map's three tables. sql/migrations/003/map.sql explains their columns. */

export const KEYS = {
  map_owners: ['family', 'prefix', 'origin_asn'],
  map_links: ['family', 'receiver_asn', 'sender_asn'],
  map_transits: ['receiver_asn', 'asn', 'sender_asn'],
} as const;

export type MapTable = keyof typeof KEYS;
export const TABLES = Object.keys(KEYS) as MapTable[];

/** What each row says of its key. */
export interface Sightings {
  first_seen: number;
  last_seen: number | null;
  since: number;
  until: number | null;
  first_until: number | null;
  seconds: number;
  in_table: number;
  has_lasted: number;
  peers: number;
  peer_ids: Uint8Array | null;
}

export const SIGHTINGS = [
  'first_seen',
  'last_seen',
  'since',
  'until',
  'first_until',
  'seconds',
  'in_table',
  'has_lasted',
  'peers',
  'peer_ids',
] as const satisfies (keyof Sightings)[];

/** In place of a collector's id, for the rows that came with --map. */
export const INHERITED = 0;
