/** Analyses one shard, on a thread of its own so that no long step keeps the worker from renewing its job's lock. */

import { copyFileSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BgptraceError } from '../../base/errors.js';
import { serve } from '../../base/serve.js';
import type { Progress } from '../../engine/reading/run-log.js';
import { watchedEntries } from '../../features/path-filter/watch-list.js';
import type { InputOptions } from '../../sources/gather.js';
import { companionPath } from '../../store/companions.js';
import { withDatabase } from '../../store/database.js';
import { makeFolder } from '../../store/disk.js';
import { isMarked } from '../../store/marks.js';
import { dataIn, leftoversAt, refuseLeftovers } from '../../store/ownership.js';
import { analyze } from '../analyze/analyze.js';
import { publish } from '../merge/output.js';
import type { ShardOutcome } from './job.js';
import type { Shard } from './plan.js';

export interface Task {
  shard: Shard;
  /** Where the database goes when it is whole, and a local folder to build it in. */
  path: string;
  scratch: string;
  reading: Pick<InputOptions, 'cacheDir' | 'mirror' | 'stallTimeout' | 'jobs'>;
}

const PROGRESS_MS = 1000;

/**
 * The database goes last, so that a shard that shows in the shared folder is whole. Its history gets no mark: a worker
 * that died, or was taken for dead, may have put files there too, and the next attempt must be able to add its own.
 */
function deliver(db: string, path: string): void {
  // If another worker got there first, its results are the same.
  if (existsSync(path)) return;
  const copy = (from: string, to: string): boolean => publish(to, (draft) => copyFileSync(from, draft));
  const [own, shared] = [db, path].map((name) => companionPath(name, 'history'));
  if (isMarked(shared) || leftoversAt(path).some((left) => left !== shared)) refuseLeftovers(path);
  const files = dataIn(own, 'history');
  if (files.length > 0) makeFolder(shared);
  for (const file of files) copy(join(own, file), join(shared, file));
  copy(db, path);
}

/** `tell` gets the share that is done. */
async function analyzeShard(
  { shard, path, scratch, reading }: Task,
  tell: (share: number) => void,
): Promise<ShardOutcome> {
  const { collector, watched, ...settings } = shard;
  const [db, watchFile] = [join(scratch, 'shard.db'), join(scratch, 'watch.txt')];
  const warnings: string[] = [];
  let reportedAt = Number.NEGATIVE_INFINITY;

  function onProgress({ bytes, totalBytes }: Progress): void {
    if (!totalBytes || performance.now() - reportedAt < PROGRESS_MS) return;
    reportedAt = performance.now();
    tell(Math.min(1, bytes / totalBytes));
  }

  try {
    const lines = watchedEntries(watched).map(({ text, name }) => `${text} "${name.replaceAll('"', '""')}"`);
    writeFileSync(watchFile, lines.join('\n'));
    const { missing } = await analyze({
      ...reading,
      ...settings,
      db,
      collectors: [collector],
      watchFile: watched.length > 0 ? watchFile : [],
      // A second attempt starts afresh, perhaps on another machine.
      checkpointEvery: Number.POSITIVE_INFINITY,
      onWarning: (message) => warnings.push(message),
      onProgress,
    });
    withDatabase(db, 'write', (open) => open.exec('UPDATE collectors SET checkpoint = NULL'));
    deliver(db, path);
    return { isEmpty: false, missing, warnings };
  } catch (error) {
    // Within a longer run, this would be a gap and no failure.
    if (!(error instanceof BgptraceError && error.code === 'not_found')) throw error;
    return { isEmpty: true, missing: 1, warnings: [error.message] };
  }
}

serve(analyzeShard);
