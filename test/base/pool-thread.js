import { setTimeout as sleep } from 'node:timers/promises';
import { threadId, workerData } from 'node:worker_threads';
import { BgptraceError } from '../../dist/base/errors.js';
import { serve } from '../../dist/base/serve.js';

const seen = [];

serve(async (job, tell) => {
  if (job === 'slow') await sleep(30);
  if (job === 'fail') throw new BgptraceError('too much', { code: 'limit' });
  if (job === 'exit') process.exit(0);
  tell(seen.push(job));
  return { seen, threadId, data: workerData };
});
