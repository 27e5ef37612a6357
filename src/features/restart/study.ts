// The experiment of Shaikh, Dube and Varma on two restarting routers (their Figure 7), with single paths.
//
// They fail links on the two routers' paths to a destination. Here the loops are turned inside out: each failure's
// routes are computed once, and then serve every pair of routers whose paths cross the failed links.
import { formatCount } from '../../output/cells.js';
import type { RowOf } from '../../output/columns.js';
import type { Table } from '../../output/table.js';
import { shareOf } from '../../output/words.js';
import { STUDY_COLUMNS } from './columns.js';
import { checkLimit } from './limits.js';
import type { Network } from './model/network.js';
import { Region } from './model/region.js';
import { NONE, ShortestPaths } from './model/shortest-paths.js';

type Counts = RowOf<typeof STUDY_COLUMNS>;

const MOST_ROUTERS = 500;
/** Which of the two routers a path crosses. The last is set too if it reaches the other router first. */
const [CROSSES_SELF, CROSSES_OTHER, OTHER_FIRST] = [1, 2, 4];

class Study {
  readonly counts = Object.fromEntries(Object.keys(STUDY_COLUMNS).map((name) => [name, 0])) as Counts;
  private readonly paths: ShortestPaths;
  private readonly region: Region;
  private readonly metrics: Float64Array;
  /** A square of flags, a row for each router. */
  private readonly areNeighbours: Uint8Array;
  /** Each router's one next hop, before the failure and after it. */
  private readonly oldHop: Int32Array;
  private readonly newHop: Int32Array;
  private destination = 0;
  /** For each router, those whose paths cross it. */
  private upstream: number[][] = [];

  constructor(private readonly network: Network) {
    const { size, from, to } = network;
    this.paths = new ShortestPaths(network);
    this.region = new Region(size);
    this.metrics = network.metrics.slice();
    this.oldHop = new Int32Array(size);
    this.newHop = new Int32Array(size);
    this.areNeighbours = new Uint8Array(size * size);
    for (const arc of to.keys()) this.areNeighbours[from[arc] * size + to[arc]] = 1;
    this.counts.pairs = (size * (size - 1) - this.areNeighbours.reduce((total, flag) => total + flag, 0)) / 2;
    this.counts.triplets = this.counts.pairs * (size - 2);
  }

  /** A link of the tree is known by the router that sends on it. Those that touch a restarting router never fail. */
  run(destination: number): void {
    this.aim(destination);
    const { upstream } = this;
    const senders = [...upstream.keys()].filter((router) => router !== destination && upstream[router].length > 0);
    for (const [i, a] of senders.entries()) {
      this.fail([a]);
      for (const one of upstream[a]) for (const other of upstream[a]) if (one < other) this.sample(one, other);
      for (const b of senders.slice(i + 1)) {
        if (upstream[a].includes(b) || upstream[b].includes(a)) continue;
        this.fail([a, b]);
        for (const one of upstream[a]) for (const other of upstream[b]) this.sample(one, other);
      }
    }
  }

  private aim(destination: number): void {
    const { network, paths, region, oldHop } = this;
    this.destination = destination;
    region.addAll();
    paths.compute(destination, region, network.metrics, network.overloaded);
    paths.keep();
    for (const router of oldHop.keys()) oldHop[router] = this.lowestHop(router);
    this.upstream = network.names.map(() => []);
    for (const router of oldHop.keys())
      for (let hop = oldHop[router]; hop !== NONE; hop = oldHop[hop]) this.upstream[hop].push(router);
  }

  private lowestHop(router: number): number {
    const arc = this.paths.firstHop(router);
    return arc === NONE ? NONE : this.network.to[arc];
  }

  /** Finds the new next hops. A router keeps its old one while that stays shortest. */
  private fail(senders: number[]): void {
    const { network, paths, region, metrics, oldHop, newHop } = this;
    const arcs = senders.flatMap((sender) => network.arcsBetween(sender, oldHop[sender]));
    region.clear();
    for (const sender of senders) for (const router of [sender, ...this.upstream[sender]]) region.add(router);
    for (const arc of arcs) metrics[arc] = Infinity;
    paths.compute(this.destination, region, metrics, network.overloaded);
    newHop.set(oldHop);
    for (const router of region.routers.subarray(0, region.size)) {
      let staysShortest = false;
      for (let arc = network.firstArc[router]; arc < network.firstArc[router + 1]; arc++)
        staysShortest ||= paths.isNextHop[arc] === 1 && network.to[arc] === oldHop[router];
      if (!staysShortest) newHop[router] = this.lowestHop(router);
    }
    for (const arc of arcs) metrics[arc] = network.metrics[arc];
    paths.restore(region);
  }

  /** What the new shortest path from a router's frozen next hop crosses. */
  private crossings(self: number, other: number): number {
    let found = 0;
    for (let hop = this.oldHop[self]; hop !== NONE; hop = this.newHop[hop]) {
      if (hop === self) found |= CROSSES_SELF;
      else if (hop === other) found |= found ? CROSSES_OTHER : CROSSES_OTHER | OTHER_FIRST;
    }
    return found;
  }

  private sample(one: number, other: number): void {
    if (this.areNeighbours[one * this.network.size + other]) return;
    const ofOne = this.crossings(one, other);
    const ofOther = this.crossings(other, one);
    this.count(one, ofOne, ofOther);
    this.count(other, ofOther, ofOne);
  }

  private count(router: number, own: number, others: number): void {
    const { counts } = this;
    // Traffic that reaches the other router gets out only if that one's frozen next hop leads past both.
    const loops = own & OTHER_FIRST ? others !== 0 : own !== 0;
    const single = (own & CROSSES_SELF) !== 0;
    const c1 = this.newHop[router] !== NONE && this.newHop[router] !== this.oldHop[router];
    const c2 = own !== 0;
    counts.samples++;
    if (c1) counts.c1_flagged++;
    if (c2) counts.c2_flagged++;
    if (c1 && c2) counts.both_flagged++;
    if (loops) {
      counts.loops++;
      if (!single) counts.single_missed++;
      return;
    }
    if (single) counts.single_false++;
    if (c1) counts.c1_false++;
    if (c2) counts.c2_false++;
    if (c1 && c2) counts.both_false++;
  }
}

export function study(network: Network): Table<typeof STUDY_COLUMNS> {
  checkLimit(network.size, MOST_ROUTERS, 'the number of routers in a study', 'study a smaller area');
  const experiment = new Study(network);
  for (const destination of network.names.keys()) experiment.run(destination);
  const { counts } = experiment;
  const notes = [
    `Traffic loops in ${shareOf(counts.loops, counts.samples)} of the samples. ` +
      `The single-router condition misses ${formatCount(counts.single_missed)} of those ${formatCount(counts.loops)} loops.`,
    `False alarms: ${shareOf(counts.c1_false, counts.c1_flagged)} of what condition 1 flags, ` +
      `${shareOf(counts.c2_false, counts.c2_flagged)} for condition 2, ` +
      `and ${shareOf(counts.both_false, counts.both_flagged)} for both together.`,
  ];
  const research = "These are the loop conditions of I'll-Be-Back, which is research, not a router feature.";
  return { columns: STUDY_COLUMNS, rows: [counts], notes: counts.samples > 0 ? [...notes, research] : [research] };
}
