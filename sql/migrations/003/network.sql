-- What a monitor with a network file heard, and the history lacks. With it, `network check` judges as the monitor did.
CREATE TABLE monitor_events (
  time INTEGER NOT NULL,
  -- The order of one monitor's events.
  turn INTEGER NOT NULL,
  -- 'feed' and 'hear': a feed or a collector was lost or found. 'vrps': the VRPs of the network's space changed.
  -- 'announce', 'withdraw', 'reset' and 'session': from the starting table, or a correction after a crash.
  -- 'clock', with turn 0: a monitor of feeds has run up to this time.
  kind TEXT NOT NULL,
  -- The rest of it, as JSON.
  subject TEXT NOT NULL,
  PRIMARY KEY (time, turn, kind, subject)
) STRICT, WITHOUT ROWID;

-- Who may originate a prefix and all inside it, by the network file that a monitor or a scoped run last had.
CREATE TABLE listed_owners (
  prefix TEXT NOT NULL,
  asn INTEGER NOT NULL,
  PRIMARY KEY (prefix, asn)
) STRICT, WITHOUT ROWID;
