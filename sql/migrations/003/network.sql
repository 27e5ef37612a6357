-- What a monitor with a network file heard besides routes, so that `network check` can judge as it did.
CREATE TABLE monitor_events (
  time INTEGER NOT NULL,
  -- The order of one monitor's events.
  turn INTEGER NOT NULL,
  -- 'feed_up', 'feed_down', 'rpki_began' (the first set), 'vrp_came', 'vrp_went', or
  -- 'vrp_known': it was there when the monitor first looked at its prefix.
  kind TEXT NOT NULL,
  -- The feed's name, or the VRP's prefix, maximum length and AS, with spaces between them.
  subject TEXT NOT NULL,
  PRIMARY KEY (time, turn, kind, subject)
) STRICT, WITHOUT ROWID;

-- Who may originate a prefix and all inside it, by the network file that a monitor last had.
CREATE TABLE listed_owners (
  prefix TEXT NOT NULL,
  asn INTEGER NOT NULL,
  PRIMARY KEY (prefix, asn)
) STRICT, WITHOUT ROWID;
