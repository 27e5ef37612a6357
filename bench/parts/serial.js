// The share of a long run that more cores cannot shorten.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { atMost, figure, freshAnalysis, median, seconds } from '../measure.js';

/** With this many lanes, the first has no peers, and the incident detector has a thread of its own. */
const MANY_LANES = 4;
const PRELOAD = fileURLToPath(new URL('../thread-time.cjs', import.meta.url));

export const needsData = true;

export default function serial({ data, scratch, runs }) {
  const file = join(scratch, 'time.json');
  const cpu = (set, jobs) => {
    const command = freshAnalysis(join(scratch, 'serial.db'), join(data, set), '--no-history', '--jobs', `${jobs}`);
    seconds(command, { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(PRELOAD)}`, THREAD_TIME: file });
    return JSON.parse(readFileSync(file, 'utf8'));
  };
  return ['routeviews-2008', 'ris-rrc12-2021'].flatMap((set) => {
    const rounds = Array.from({ length: runs }, () => ({ many: cpu(set, MANY_LANES), one: cpu(set, 1) }));
    const [first, detector] = ['first', 'detached'].map((thread) =>
      median(rounds.map(({ many, one }) => many[thread] / one.all)),
    );
    if (detector === 0) throw new Error("the detector's thread was not timed");
    // The two threads run side by side, so the busier one sets the limit.
    const share = Math.max(first, detector);
    const amdahl = (cores) =>
      figure(`${set}: so at best, ${cores} cores against one (estimate)`, 1 / (share + (1 - share) / cores), 'times');
    return [
      figure(`${set}: CPU time of the first thread`, 100 * first, '%'),
      figure(`${set}: CPU time of the detector's thread`, 100 * detector, '%'),
      atMost(10, figure(`${set}: CPU time that cannot run in parallel`, 100 * share, '%')),
      amdahl(8),
      amdahl(16),
    ];
  });
}
