import { MINUTE } from '../../../base/time.js';
import type { OriginStretch } from '../views/origins.js';
import type { Period } from '../views/subject.js';

/** A dip begins when this share of the most routes so far is left, and ends when that share is back. */
export const LEFT_SHARE = 0.25;
const BACK_SHARE = 0.5;
const FEWEST_ROUTES = 4;
/** A shorter one is convergence. A route that is on its way out may take longer still. */
const SHORTEST_DIP = 2 * MINUTE;
const SHORTEST_LAST_DIP = 30 * MINUTE;

/** The times in which nearly all peers lacked a route. In an outage, one or two often keep a stale one. */
export function dipsOf(stretch: OriginStretch, parts: Period[]): Period[] {
  if (stretch.peers < FEWEST_ROUTES) return [];
  const ends = Float64Array.from(parts.map(({ end }) => end)).sort();
  const dips: Period[] = [];
  let since: number | undefined;
  for (let begun = 0, ended = 0, most = 0; ; ) {
    const time = Math.min(parts[begun]?.start ?? stretch.end, ends[ended]);
    if (time >= stretch.end) break;
    while (begun < parts.length && parts[begun].start === time) begun++;
    while (ends[ended] === time) ended++;
    const routes = begun - ended;
    most = Math.max(most, routes);
    if (most >= FEWEST_ROUTES && routes <= most * LEFT_SHARE) since ??= time;
    if (since === undefined || routes < most * BACK_SHARE) continue;
    if (time - since >= SHORTEST_DIP) dips.push({ start: since, end: time });
    since = undefined;
  }
  const shortest = stretch.ongoing ? SHORTEST_DIP : SHORTEST_LAST_DIP;
  return since !== undefined && stretch.end - since >= shortest ? [...dips, { start: since, end: stretch.end }] : dips;
}
