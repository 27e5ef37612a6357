-- One row, which ties the database to the files beside it. docs/database.md describes their marks.
CREATE TABLE identity (
  -- It never changes. The .monitor file holds it too.
  id TEXT NOT NULL,
  -- New at each checkpoint. The .checkpoint and .history folders are marked with it.
  mark TEXT NOT NULL,
  -- It was made in an earlier format, whose companions have no mark.
  is_upgraded INTEGER NOT NULL,
  -- The name of its file when a monitor last started, if one has.
  monitored_as TEXT
) STRICT;

INSERT INTO identity SELECT lower(hex(randomblob(16))), lower(hex(randomblob(16))), user_version > 0, NULL FROM pragma_user_version;

-- Counted time whose findings were dropped for their age. The end is the last second that is included.
CREATE TABLE dropped_findings (
  collector_id INTEGER NOT NULL REFERENCES collectors,
  start INTEGER NOT NULL,
  end INTEGER NOT NULL
) STRICT;
