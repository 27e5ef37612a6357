// The share of a long run that more cores cannot shorten.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { atMost, figure, freshAnalysis, median, seconds } from '../measure.js';

/** With this many lanes, the first has no peers. */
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
    const share = median(rounds.map(({ many, one }) => many.first / one.all));
    const amdahl = (cores) =>
      figure(`${set}: so at best, ${cores} cores against one (estimate)`, 1 / (share + (1 - share) / cores), 'times');
    return [
      atMost(10, figure(`${set}: CPU time that cannot run in parallel`, 100 * share, '%')),
      amdahl(8),
      amdahl(16),
    ];
  });
}
