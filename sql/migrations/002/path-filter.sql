-- A run that is asked for again is not stored again, but becomes the latest: the one with the highest number here.
ALTER TABLE replay_runs ADD COLUMN recency INTEGER NOT NULL DEFAULT 0;
UPDATE replay_runs SET recency = id;
