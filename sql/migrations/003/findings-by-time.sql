-- For questions about a part of the time. The longest finding says how far back to look for those that reach into it.
CREATE INDEX suspect_routes_by_time ON suspect_routes (episode, seen_until, suspect_asn, collector_id);
CREATE INDEX suspect_routes_by_length ON suspect_routes (seen_until - episode);
CREATE INDEX link_surges_by_time ON link_surges (start, seen_until, sender_asn, collector_id);
CREATE INDEX link_surges_by_length ON link_surges (seen_until - start);
CREATE INDEX origin_losses_by_time ON origin_losses (start, seen_until, origin_asn, collector_id);
CREATE INDEX origin_losses_by_length ON origin_losses (seen_until - start);
