/** How many peers had a prefix from an origin, as time went on. */
import { groupBy } from '../../../base/grouping.js';
import { MINUTE } from '../../../base/time.js';
import { overlaps, runsOf, SETTLING } from '../views/neighbour-uses.js';
import type { OriginStretch } from '../views/origins.js';
import type { Stretch } from '../views/stretches.js';
import type { Period } from '../views/subject.js';

/** A dip begins when this share of the most peers so far is left, and ends when over that share is back. */
export const LEFT_SHARE = 0.25;
const BACK_SHARE = 0.5;
const FEWEST_PEERS = 4;
/** A shorter one is convergence. A route that is on its way out may take longer still. */
const SHORTEST_DIP = 2 * MINUTE;
const SHORTEST_LAST_DIP = 30 * MINUTE;

/** So many peers had the route at once, from this time. */
export interface Height {
  peers: number;
  time: number;
}

/** The most peers in the first minutes of a spell, and in all of it. */
export interface Spread {
  early: Height;
  most: Height;
}

export interface Course {
  /** The times in which nearly all peers lacked a route. In an outage, one or two often keep a stale one. */
  dips: Period[];
  /** Of the spell before each dip, and of the one after the last. */
  spreads: Spread[];
  /** The times in which it counts as back: over half of its usual peers had it. */
  whole: Period[];
  /** The usual number of peers, against which a return after this stretch is measured. */
  usual: number;
}

/** `cut` counts the peers whose collector's input has just ended: they did not lose the route. */
type Level = Height & { cut: number };
type Held = Pick<Stretch, 'start' | 'end' | 'endedBy'>;

/** With ADD-PATH, a peer may have several routes at once. */
function oneForEachPeer(parts: Stretch[]): Held[] {
  if (parts.every(({ entry }) => entry.pathId === 0)) return parts;
  return [...groupBy(parts, ({ entry }) => entry.peer).values()]
    .flatMap((own) => runsOf(own, overlaps).map((run) => ({ ...run.last, start: run.parts[0].start })))
    .sort((a, b) => a.start - b.start);
}

function levelsOf(stretch: Period, parts: Held[]): Level[] {
  const endsOf = (some: Held[]): Float64Array => new Float64Array(some.map(({ end }) => end)).sort();
  const [ends, cuts] = [
    endsOf(parts),
    endsOf(parts.filter(({ end, endedBy }) => endedBy === null && end < stretch.end)),
  ];
  const levels: Level[] = [];
  for (let begun = 0, ended = 0, cut = 0; ; ) {
    const time = Math.min(parts[begun]?.start ?? stretch.end, ends[ended]);
    if (time >= stretch.end) return levels;
    const cutBefore = cut;
    while (begun < parts.length && parts[begun].start === time) begun++;
    while (ends[ended] === time) ended++;
    while (cuts[cut] === time) cut++;
    levels.push({ time, peers: begun - ended, cut: cut - cutBefore });
  }
}

function dipsOf(stretch: OriginStretch, levels: Level[]): Period[] {
  const dips: Period[] = [];
  let since: number | undefined;
  let most = 0;
  for (const { time, peers, cut } of levels) {
    most = Math.max(most - cut, peers);
    if (most >= FEWEST_PEERS && peers <= most * LEFT_SHARE) since ??= time;
    if (since === undefined || peers <= most * BACK_SHARE) continue;
    if (time - since >= SHORTEST_DIP) dips.push({ start: since, end: time });
    since = undefined;
  }
  const shortest = stretch.ongoing ? SHORTEST_DIP : SHORTEST_LAST_DIP;
  return since !== undefined && stretch.end - since >= shortest ? [...dips, { start: since, end: stretch.end }] : dips;
}

function wholeOf(stretch: Period, levels: Level[], before: number): Pick<Course, 'whole' | 'usual'> {
  const whole: Period[] = [];
  let [usual, most, isWhole] = [before, 0, false];
  for (const { time, peers, cut } of levels) {
    [usual, most] = [Math.max(usual - cut, peers), Math.max(most - cut, peers)];
    if (isWhole === peers > usual * BACK_SHARE) continue;
    isWhole = !isWhole;
    if (isWhole) whole.push({ start: time, end: stretch.end });
    else whole[whole.length - 1].end = time;
  }
  return { whole, usual: stretch.end - stretch.start >= SHORTEST_LAST_DIP ? most : usual };
}

/** `parts` are the peers' stretches that make up the origin's, by their start. `before` is the course of its last stretch. */
export function courseOf(stretch: OriginStretch, parts: Stretch[], before: Course | undefined): Course {
  const levels = levelsOf(stretch, oneForEachPeer(parts));
  const dips = dipsOf(stretch, levels);
  let next = 0;
  const spreads = [stretch.start, ...dips.map(({ end }) => end)].map((start, i): Spread => {
    const none = { peers: 0, time: start };
    const spread = { early: none, most: none };
    for (; next < levels.length && levels[next].time < (dips[i]?.start ?? stretch.end); next++) {
      const level = levels[next];
      if (level.time < start || level.peers <= spread.most.peers) continue;
      spread.most = level;
      if (level.time - start <= SETTLING) spread.early = level;
    }
    return spread;
  });
  return { dips, spreads, ...wholeOf(stretch, levels, before?.usual ?? 0) };
}
