import type { Database } from '../../store/database.js';
import type { MergeRules, Succession } from '../../store/merge-rules.js';

/**
 * A replay stops observing a peer at a drop, until the transfer after it ends. If no shard saw that end, a
 * later shard's whole starting table shows that the peer is back.
 */
function resumeSessions(db: Database, successions: Succession[]): void {
  db.exec(`CREATE INDEX merging_faults ON watched_events (peer_id, time) WHERE kind IN ('drop', 'resume');
    CREATE INDEX merging_tables ON watched_events (time) WHERE kind = 'complete'`);
  const resume = db.prepare(
    `INSERT INTO watched_events (peer_id, time, kind, path_id, provisional)
     SELECT DISTINCT peer_id, time, 'resume', 0, 0 FROM watched_events AS start JOIN named_peers USING (peer_id)
     WHERE kind = 'complete' AND time BETWEEN @start AND @loaded AND collector_id = @collectorId AND (
       SELECT kind = 'drop' AND time < @start FROM watched_events
       WHERE kind IN ('drop', 'resume') AND peer_id = start.peer_id AND time <= start.time ORDER BY time DESC, rowid DESC
     )`,
  );
  for (const { collectorId, shards } of successions) {
    for (const { start, loaded } of shards) resume.run({ collectorId, start, loaded });
  }
  db.exec('DROP INDEX merging_faults; DROP INDEX merging_tables');
}

export const pathFilterMerging: MergeRules = {
  tables: {
    replay_runs: {
      leftOut:
        "the shards' stored replays are left out, since they do not describe the whole; run `bgptrace replay` on it",
    },
  },
  mend: resumeSessions,
};
