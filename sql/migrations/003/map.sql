-- The map: what the routes have shown. docs/map.md explains it. A key may have several rows, so always join them.
-- In its three tables, collector_id is 0 for the rows that came with --map, and these columns follow the key:
--   first_seen   Its first announcement or RIB entry, or the start of counting if a table held it then.
--   last_seen    Its last one. NULL if only the starting tables had it.
--   since, until Its last spell: a time in which some route had it without a break. until is NULL if that goes on.
--   first_until  When its first spell ended, if there was a later one.
--   seconds      The counted time of the spells before the last.
--   in_table     It was in an opening table.
--   has_lasted   A spell before the last one lasted an hour.
--   peers        How many peers have had it.
--   peer_ids     Which: three bytes, big-endian, count the empty bytes that are left out of the bitmap that follows.
--                Its lowest bit comes first. NULL for the rows of --map.
--   is_cut       Its last spell was still open at until, when the map lost sight of it: before a missing shard, or at
--                the end of a map that came with --map.
CREATE TABLE map_owners (
  collector_id INTEGER NOT NULL,
  number INTEGER NOT NULL,
  family TEXT NOT NULL,
  prefix TEXT NOT NULL,
  origin_asn INTEGER NOT NULL,
  first_seen INTEGER NOT NULL, last_seen INTEGER, since INTEGER NOT NULL, until INTEGER, first_until INTEGER,
  seconds INTEGER NOT NULL, in_table INTEGER NOT NULL, has_lasted INTEGER NOT NULL, peers INTEGER NOT NULL, peer_ids BLOB,
  is_cut INTEGER NOT NULL DEFAULT 0,
  PRIMARY KEY (collector_id, number)
) STRICT, WITHOUT ROWID;

-- The sender passed a route of this family to the receiver, so it stands to the right of it in the path.
CREATE TABLE map_links (
  collector_id INTEGER NOT NULL,
  number INTEGER NOT NULL,
  family TEXT NOT NULL,
  receiver_asn INTEGER NOT NULL,
  sender_asn INTEGER NOT NULL,
  first_seen INTEGER NOT NULL, last_seen INTEGER, since INTEGER NOT NULL, until INTEGER, first_until INTEGER,
  seconds INTEGER NOT NULL, in_table INTEGER NOT NULL, has_lasted INTEGER NOT NULL, peers INTEGER NOT NULL, peer_ids BLOB,
  is_cut INTEGER NOT NULL DEFAULT 0,
  PRIMARY KEY (collector_id, number)
) STRICT, WITHOUT ROWID;

-- An AS passed a route from the sender on to the receiver.
CREATE TABLE map_transits (
  collector_id INTEGER NOT NULL,
  number INTEGER NOT NULL,
  receiver_asn INTEGER NOT NULL,
  asn INTEGER NOT NULL,
  sender_asn INTEGER NOT NULL,
  first_seen INTEGER NOT NULL, last_seen INTEGER, since INTEGER NOT NULL, until INTEGER, first_until INTEGER,
  seconds INTEGER NOT NULL, in_table INTEGER NOT NULL, has_lasted INTEGER NOT NULL, peers INTEGER NOT NULL, peer_ids BLOB,
  is_cut INTEGER NOT NULL DEFAULT 0,
  PRIMARY KEY (collector_id, number)
) STRICT, WITHOUT ROWID;

-- When the map began to watch a collector, and when it first had a whole table of each family. One row for each shard.
CREATE TABLE map_watches (
  collector_id INTEGER NOT NULL REFERENCES collectors,
  start INTEGER NOT NULL,
  ipv4_table_at INTEGER,
  ipv6_table_at INTEGER,
  provisional INTEGER NOT NULL
) STRICT;

-- Counted time of which an earlier release has left no map. The end is the last second that is included.
CREATE TABLE missing_map (
  collector_id INTEGER NOT NULL REFERENCES collectors,
  start INTEGER NOT NULL,
  end INTEGER NOT NULL
) STRICT;

INSERT INTO missing_map SELECT collector_id, start, end FROM spans;

-- The databases whose maps came with --map: their identity and name, and the time that they had watched.
CREATE TABLE map_sources (
  identity TEXT PRIMARY KEY,
  name TEXT NOT NULL,
  start INTEGER NOT NULL,
  end INTEGER NOT NULL
) STRICT;

-- What the neighbour is to the AS, by the paths alone. Each decided link stands once, with the lower number first. The table
-- is filled when an analysis or a merge ends. While it is empty, a reader works the rows out.
CREATE TABLE map_relationships (
  asn INTEGER NOT NULL,
  neighbour_asn INTEGER NOT NULL,
  relationship TEXT NOT NULL,
  confidence TEXT NOT NULL,
  PRIMARY KEY (asn, neighbour_asn)
) STRICT, WITHOUT ROWID;
