/** Chooses what of a target's traffic fits in a page. */
import { groupBy, sum } from '../../../base/grouping.js';
import { counted, formatCount } from '../../../output/cells.js';
import { inFile } from '../../../output/page/links.js';
import { lengthOf, sentences } from '../../../output/words.js';
import { comparePeers, type HistoryPeer } from '../reader/segment.js';
import type { Period } from '../views/subject.js';
import { roundBins } from '../views/visibility.js';
import type { Group } from './groups.js';
import { moved, type Spells, secondsIn } from './spells.js';
import type { Route } from './traffic.js';

// Together with the limits of the graph and the rows, these keep a page under 5 MB.
const MOST_PEERS = 120;
const MOST_ROUTES = 3000;
/** Starts and ends: of the routes, and again of the groups. */
const MOST_TIMES = 60_000;
/** If there are more, the slider gets at most so many positions: the first of these with which they fit. */
const POSITIONS = [20_000, 5000, 1000, 250];

export interface GroupedRoute extends Route {
  group: number;
}

export interface Excerpt {
  /** Seconds between the slider's positions. */
  step: number;
  /** Turns seconds into those positions. */
  sample(spells: Spells): Spells;
  peers: HistoryPeer[];
  /** The most telling first, with their spells as positions. */
  routes: GroupedRoute[];
  /** What was left out. */
  notes: string[];
}

/** The first of each list, then the second of each, and so on. */
function byTurns<T>(lists: T[][]): T[] {
  const placed = lists.flatMap((list) => list.map((item, place) => ({ item, place })));
  return placed.sort((a, b) => a.place - b.place).map(({ item }) => item);
}

function longestFirst<T>(items: T[], spellsOf: (item: T) => Spells): T[] {
  const timed = items.map((item) => ({ item, seconds: secondsIn(spellsOf(item)) }));
  return timed.sort((a, b) => b.seconds - a.seconds).map(({ item }) => item);
}

/** Each group has its turn, and within it each peer, so that a short hijack is not crowded out by routes that last. */
function ranked(groups: Group[], peers: Set<HistoryPeer>): GroupedRoute[] {
  return byTurns(
    groups.map(({ routes }, group) => {
      const own = routes.filter(({ peer }) => peers.has(peer)).map((route) => ({ ...route, group }));
      const inOrder = longestFirst(own, ({ spells }) => spells);
      return byTurns([...groupBy(inOrder, ({ peer }) => peer).values()]);
    }),
  );
}

export function excerptOf(groups: Group[], period: Period): Excerpt {
  const users = groups.map(({ byPeer }) => longestFirst([...byPeer], ([, spells]) => spells).map(([peer]) => peer));
  const everyPeer = [...new Set(byTurns(users))];
  const peers = everyPeer.slice(0, MOST_PEERS).sort((a, b) => a.asn - b.asn || comparePeers(a, b));
  const candidates = ranked(groups, new Set(peers));
  const chosen = candidates.slice(0, MOST_ROUTES);

  const sampler = (step: number) => (spells: Spells) =>
    moved(spells, (time) => Math.ceil((time - period.start) / step));
  const lists = [chosen.map(({ spells }) => spells), groups.flatMap(({ byPeer }) => [...byPeer.values()])];
  const fits = (step: number): boolean =>
    lists.every((list) => sum(list, (spells) => sampler(step)(spells).length) <= MOST_TIMES);
  const steps = [1, ...POSITIONS.map((most) => roundBins(period, most).seconds)];
  const step = steps.find(fits) ?? steps[steps.length - 1];
  const sample = sampler(step);
  const routes: GroupedRoute[] = [];
  let room = MOST_TIMES;
  let dropped = candidates.length - chosen.length;
  for (const route of chosen) {
    const spells = sample(route.spells);
    room -= spells.length;
    if (room < 0) dropped++;
    else if (spells.length > 0) routes.push({ ...route, spells });
  }

  const notes = [
    everyPeer.length > peers.length &&
      sentences(
        `The rows, the graph and the table show ${peers.length} of ${counted(everyPeer.length, 'peer')}: ` +
          `for each colour, those that used it longest. ` +
          `The counts of peers include all.`,
        inFile('--peer-asn and --collector choose others.'),
      ),
    step > 1 &&
      `The routes changed so often that the slider moves in steps of ${lengthOf(step)}. A shorter time gives finer steps.`,
    dropped > 0 &&
      `The graph and the table leave out ${formatCount(dropped)} of ${counted(candidates.length, 'route')}: ` +
        `for each peer and colour, the shortest-lived. The charts and the counts of peers include them.`,
  ];
  return { step, sample, peers, routes, notes: notes.filter((note) => note !== false) };
}
