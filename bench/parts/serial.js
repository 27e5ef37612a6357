// The share of a long run that more cores cannot shorten.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { atMost, figure, freshAnalysis, median, seconds } from '../measure.js';

/** With this many lanes, the first has no peers. Its thread then does just the work that cannot be shared out. */
const FIRST_LANE_IDLE = 4;
const PRELOAD = new URL('../thread-time.js', import.meta.url).href;

export const needsData = true;

export default function serial({ data, scratch, runs }) {
  const file = join(scratch, 'time.json');
  const cpu = (set, jobs) => {
    const [node, ...args] = freshAnalysis(
      join(scratch, 'serial.db'),
      join(data, set),
      '--no-history',
      '--jobs',
      `${jobs}`,
    );
    seconds([node, '--import', PRELOAD, ...args], { ...process.env, THREAD_TIME: file });
    return JSON.parse(readFileSync(file, 'utf8'));
  };
  return ['routeviews-2008', 'ris-rrc12-2021'].flatMap((set) => {
    const share = median(Array.from({ length: runs }, () => cpu(set, FIRST_LANE_IDLE).first / cpu(set, 1).all));
    const amdahl = (cores) =>
      figure(`${set}: so at best, ${cores} cores against one (estimate)`, 1 / (share + (1 - share) / cores), 'times');
    return [
      atMost(10, figure(`${set}: CPU time that cannot run in parallel`, 100 * share, '%')),
      amdahl(8),
      amdahl(16),
    ];
  });
}
