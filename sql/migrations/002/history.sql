-- The files in the database's .history folder, which docs/history-format.md describes. Of one route's rows in one
-- second, those in the segment with the lower id came first.
CREATE TABLE history_segments (
  id INTEGER PRIMARY KEY,
  collector_id INTEGER NOT NULL REFERENCES collectors,
  file TEXT NOT NULL,
  -- The times of its earliest and its latest row.
  start INTEGER NOT NULL,
  end INTEGER NOT NULL,
  rows INTEGER NOT NULL,
  bytes INTEGER NOT NULL,
  provisional INTEGER NOT NULL
) STRICT;

-- Time that was counted and has no history. The end is the last second that is included.
CREATE TABLE missing_history (
  collector_id INTEGER NOT NULL REFERENCES collectors,
  start INTEGER NOT NULL,
  end INTEGER NOT NULL,
  -- old: counted by a version that kept none. dropped: removed for its age.
  reason TEXT NOT NULL
) STRICT;

INSERT INTO missing_history SELECT collector_id, start, end, 'old' FROM spans;

-- In a merged database, the times at which a shard began with tables of its own.
CREATE TABLE history_seams (
  collector_id INTEGER NOT NULL REFERENCES collectors,
  time INTEGER NOT NULL
) STRICT;
