-- More facts for the judges. They are NULL in the findings of earlier releases. In each table:
--   peer_marks  is a JSON array with a hash of each peer's address, in the order of peer_asns. It tells the sessions of one AS apart.
--   audience    is how many peer ASes of the collector had routes of that family when the finding began.
-- The size of an AS is the number of neighbours for which it usually gives transit.

ALTER TABLE suspect_routes ADD peer_marks TEXT;
ALTER TABLE suspect_routes ADD audience INTEGER;
-- The path ends in an AS_SET or in AS 0, which as_path leaves out.
ALTER TABLE suspect_routes ADD hides_origin INTEGER;
-- Peers whose path had the suspect prepended, or in a forged path the AS beyond it.
ALTER TABLE suspect_routes ADD prepended_peers INTEGER;
-- How many earlier findings the route or its link was part of. A starting table that had it at only a few peers counts as one.
ALTER TABLE suspect_routes ADD earlier_findings INTEGER;
-- The owner's routes before, the fewest that were left meanwhile, and those that were withdrawn around the start. In a forged
-- path, these are the routes that do not take the new link.
ALTER TABLE suspect_routes ADD owner_routes INTEGER;
ALTER TABLE suspect_routes ADD owner_fewest INTEGER;
ALTER TABLE suspect_routes ADD owner_withdrawals INTEGER;
-- The last of them went only after the suspect's route had long spread.
ALTER TABLE suspect_routes ADD owner_went_later INTEGER;
-- Peers whose earlier path for the prefix had the suspect in it.
ALTER TABLE suspect_routes ADD peers_via_suspect INTEGER;
-- How often it came back after five minutes or more.
ALTER TABLE suspect_routes ADD breaks INTEGER;
-- How long it was away in between, in all its breaks of any length.
ALTER TABLE suspect_routes ADD seconds_away INTEGER;
-- The owner had most of its routes when the finding was stored.
ALTER TABLE suspect_routes ADD owner_is_up INTEGER;
ALTER TABLE suspect_routes ADD suspect_size INTEGER;
-- The sizes of the ASes before and after the suspect in as_path. NULL for one that had no usual link.
ALTER TABLE suspect_routes ADD upstream_size INTEGER;
ALTER TABLE suspect_routes ADD beyond_size INTEGER;
-- A small AS that is a neighbour of both the suspect and the owner, or the AS beyond the new link.
ALTER TABLE suspect_routes ADD shared_asn INTEGER;
-- A prefix of the suspect's own that differs from this one in one digit.
ALTER TABLE suspect_routes ADD similar_prefix TEXT;

-- From this format on, a row is any run of routes that the sender passed the receiver from neighbours whose routes it does not
-- usually pass there. has_table is also 1 after a day of updates, or with an earlier map.
-- A receiver of 0 is the collector. foreign_origins are those that came by a transit that had never been seen,
-- but in an earlier finding. Each of top_sources also has what that AS is to the sender, or null without a usual link, and its size.
ALTER TABLE link_surges ADD peer_marks TEXT;
ALTER TABLE link_surges ADD audience INTEGER;
-- The origins that had a route on the link for five minutes without a break.
ALTER TABLE link_surges ADD held_origins INTEGER;
-- What the receiver is to the sender. NULL without a usual link.
ALTER TABLE link_surges ADD receiver_is TEXT;
ALTER TABLE link_surges ADD receiver_size INTEGER;
ALTER TABLE link_surges ADD sender_size INTEGER;
-- The routes whose OTC attribute names the AS that the sender learned them from.
ALTER TABLE link_surges ADD otc_routes INTEGER;

-- From this format on, a row is of one family.
ALTER TABLE origin_losses ADD peer_marks TEXT;
ALTER TABLE origin_losses ADD audience INTEGER;
-- The most prefixes that were lost at one time.
ALTER TABLE origin_losses ADD most_down INTEGER;
-- Of the lost prefixes that are not unreachable: those that the origin's other routes covered, and those that another origin took over.
ALTER TABLE origin_losses ADD own_covered INTEGER;
ALTER TABLE origin_losses ADD taken_over INTEGER;

-- For questions about a part of the time. The longest finding says how far back to look for those that reach into it.
CREATE INDEX suspect_routes_by_time ON suspect_routes (episode, seen_until, suspect_asn, collector_id);
CREATE INDEX suspect_routes_by_length ON suspect_routes (seen_until - episode);
CREATE INDEX link_surges_by_time ON link_surges (start, seen_until, sender_asn, collector_id);
CREATE INDEX link_surges_by_length ON link_surges (seen_until - start);
CREATE INDEX origin_losses_by_time ON origin_losses (start, seen_until, origin_asn, collector_id);
CREATE INDEX origin_losses_by_length ON origin_losses (seen_until - start);
