-- What the incident detector saw at one collector. These are facts, not verdicts: `bgptrace incidents` joins
-- and scores them when it is asked. In each table:
--   end        is NULL if the finding had not ended by seen_until, when the detector last followed it;
--   peer_asns  is a JSON array with the AS of each peer that saw it;
--   as_path    is one of its paths, without prepending.

-- A prefix from an origin that is new for it (hijack), or from its usual origin over a new link (forged_path).
-- A first_sight is a prefix whose owner this collector does not know; it adds to a hijack that another one found.
CREATE TABLE suspect_routes (
  collector_id INTEGER NOT NULL REFERENCES collectors,
  kind TEXT NOT NULL,
  suspect_asn INTEGER NOT NULL,
  -- When this run of the suspect's routes began.
  episode INTEGER NOT NULL,
  start INTEGER NOT NULL,
  end INTEGER,
  seen_until INTEGER NOT NULL,
  prefix TEXT NOT NULL,
  as_path TEXT NOT NULL,
  -- The links of that path that were new, as a JSON array of pairs.
  new_links TEXT NOT NULL,
  peer_asns TEXT NOT NULL,
  -- Peers that are known not to have had the route before; and peers whose path holds the owner.
  sure_peers INTEGER NOT NULL,
  peers_via_owner INTEGER NOT NULL,
  -- The usual origin of the prefix, or of the prefix that covers it. NULL for unused address space.
  owner_asn INTEGER,
  owner_prefix TEXT,
  -- When the owner was first seen; 0 if it was in a starting table.
  owner_since INTEGER,
  -- When the suspect first announced address space of the owner, if it had before; 0 for a starting table.
  pair_since INTEGER,
  -- How many prefixes the owner had.
  owner_prefixes INTEGER NOT NULL,
  -- When the owner announced the same more-specific, or a longer one.
  answered_at INTEGER,
  -- The owner had no route before the suspect's came, or long had none while it stayed.
  owner_left INTEGER NOT NULL,
  -- The suspect was a neighbour of the owner; reached the collector through a neighbour of the owner;
  -- had never been seen on any path.
  is_neighbour INTEGER NOT NULL,
  shares_upstream INTEGER NOT NULL,
  is_new_as INTEGER NOT NULL,
  -- How many neighbours the suspect had been seen with, those on this path included.
  suspect_neighbours INTEGER NOT NULL,
  provisional INTEGER NOT NULL
) STRICT;
CREATE INDEX suspect_routes_by_suspect ON suspect_routes (suspect_asn);

-- A link on which the sender suddenly passed the receiver routes of many origins never seen behind that link.
CREATE TABLE link_surges (
  collector_id INTEGER NOT NULL REFERENCES collectors,
  receiver_asn INTEGER NOT NULL,
  sender_asn INTEGER NOT NULL,
  start INTEGER NOT NULL,
  end INTEGER,
  seen_until INTEGER NOT NULL,
  -- How many neighbours each had been seen with before.
  receiver_neighbours INTEGER NOT NULL,
  sender_neighbours INTEGER NOT NULL,
  -- The new origins, and those of them never seen behind the sender on any link.
  origins INTEGER NOT NULL,
  foreign_origins INTEGER NOT NULL,
  -- A starting table had shown which origins are usual behind the receiver's links.
  has_table INTEGER NOT NULL,
  -- The routes, and those of them at peers that are known not to have had that path before.
  routes INTEGER NOT NULL,
  sure_routes INTEGER NOT NULL,
  prefixes INTEGER NOT NULL,
  peer_asns TEXT NOT NULL,
  -- JSON arrays of the largest: [origin, prefixes, one prefix], and [AS that the sender learned from, routes, path].
  top_origins TEXT NOT NULL,
  top_sources TEXT NOT NULL,
  provisional INTEGER NOT NULL,
  -- All origins, and all prefixes, as text with spaces between them, deflated.
  origin_list BLOB NOT NULL,
  prefix_list BLOB NOT NULL
) STRICT;

-- An origin that lost half of its prefixes or more within minutes.
CREATE TABLE origin_losses (
  collector_id INTEGER NOT NULL REFERENCES collectors,
  origin_asn INTEGER NOT NULL,
  start INTEGER NOT NULL,
  end INTEGER,
  seen_until INTEGER NOT NULL,
  -- How often it went down, and for how long in all.
  spells INTEGER NOT NULL,
  seconds_down INTEGER NOT NULL,
  -- The prefixes that it had; those that it lost; and those of them that no other route covered.
  had INTEGER NOT NULL,
  lost INTEGER NOT NULL,
  unreachable INTEGER NOT NULL,
  peer_asns TEXT NOT NULL,
  provisional INTEGER NOT NULL,
  -- The lost prefixes, with spaces between them: the unreachable ones first, then the largest first.
  prefix_list TEXT NOT NULL
) STRICT;

-- When the detector began to follow a collector. Time that an earlier release analysed has no findings.
CREATE TABLE detector_starts (
  collector_id INTEGER NOT NULL REFERENCES collectors,
  start INTEGER NOT NULL,
  provisional INTEGER NOT NULL
) STRICT;
