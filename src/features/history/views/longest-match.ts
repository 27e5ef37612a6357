/** Where each peer would have sent the traffic for some address space. */
import { groupBy } from '../../../base/grouping.js';
import type { Entry } from '../reader/entry.js';
import type { HistoryPeer } from '../reader/segment.js';
import type { StoredPrefix } from '../reader/stored-prefix.js';
import type { PrefixStretches, Stretch } from './stretches.js';
import type { Subject } from './subject.js';

const ADDRESS_BITS = 128n;

/** A prefix that has routes, in the tree of those that overlap. The last three fields are of the peer in hand. */
interface Node {
  parent: Node | undefined;
  /** How much of the target lies in it, and how much of that the live routes inside it take. */
  size: bigint;
  taken: bigint;
  live: Stretch[];
  /** Since when its live routes have carried traffic; undefined if they carry none. */
  since: number | undefined;
}

interface Step {
  time: number;
  node: Node;
  stretch: Stretch;
  begins: boolean;
}

const sizeOf = ({ length }: StoredPrefix): bigint => 1n << (ADDRESS_BITS - BigInt(length));
const takes = ({ live, size, taken }: Node): bigint => (live.length > 0 ? size : taken);

/** Takes prefixes in order, and finds for each origin and peer the times in which the peer's longest match led there. */
export class LongestMatch {
  /** Starts and ends by turns. They may overlap, and are in no order. */
  private readonly times = new Map<number, Map<HistoryPeer, number[]>>();
  /** The last prefix and those that contain it. */
  private readonly ancestors: { prefix: StoredPrefix; node: Node }[] = [];
  private steps: Step[] = [];
  /** The first prefix of the target's space that does not come before the last prefix. */
  private next = 0;

  /** `visit` is shown each time in which a route carried traffic. */
  constructor(
    private readonly subject: Subject,
    private readonly visit?: (entry: Entry, start: number, end: number) => void,
  ) {}

  add({ prefix, stretches }: PrefixStretches): void {
    const { ancestors } = this;
    while (ancestors.length > 0 && !ancestors[ancestors.length - 1].prefix.contains(prefix)) ancestors.pop();
    if (ancestors.length === 0) this.settleTree();
    const node = { parent: ancestors.at(-1)?.node, size: this.targetIn(prefix), taken: 0n, live: [], since: undefined };
    ancestors.push({ prefix, node });
    for (const stretch of stretches) {
      if (stretch.end === stretch.start) continue;
      this.steps.push({ time: stretch.start, node, stretch, begins: true });
      this.steps.push({ time: stretch.end, node, stretch, begins: false });
    }
  }

  /** By origin, the times at which one more peer sends traffic there, and those at which one fewer does, both sorted. */
  finish(collector?: string): Map<number, { rises: Float64Array; falls: Float64Array }> {
    this.settleTree();
    return new Map(
      [...this.times].map(([origin, byPeer]) => {
        const rises: number[] = [];
        const falls: number[] = [];
        for (const [peer, times] of byPeer) {
          if (collector !== undefined && peer.collector !== collector) continue;
          const starts = Float64Array.from(times.filter((_, i) => i % 2 === 0)).sort();
          const ends = Float64Array.from(times.filter((_, i) => i % 2 === 1)).sort();
          for (let i = 0; i < starts.length; i++) {
            if (i === 0 || starts[i] > ends[i - 1]) rises.push(starts[i]);
            if (i + 1 === starts.length || starts[i + 1] > ends[i]) falls.push(ends[i]);
          }
        }
        return [origin, { rises: Float64Array.from(rises).sort(), falls: Float64Array.from(falls).sort() }];
      }),
    );
  }

  private targetIn(prefix: StoredPrefix): bigint {
    const { space } = this.subject;
    while (this.next < space.length && space[this.next].compareNetworks(prefix) < 0) this.next++;
    if (space[this.next - 1]?.contains(prefix)) return sizeOf(prefix);
    let size = 0n;
    for (let i = this.next; i < space.length && prefix.contains(space[i]); i++) size += sizeOf(space[i]);
    return size;
  }

  /** Every stretch ends, so each peer leaves the nodes as it found them. */
  private settleTree(): void {
    for (const steps of groupBy(this.steps, ({ stretch }) => stretch.entry.peer).values())
      for (const step of steps.sort((a, b) => a.time - b.time)) this.take(step);
    this.steps = [];
  }

  private take({ time, node, stretch, begins }: Step): void {
    let before = takes(node);
    this.credit(node, time);
    if (begins) node.live.push(stretch);
    else node.live.splice(node.live.indexOf(stretch), 1);
    for (let at = node; ; ) {
      at.since = at.live.length > 0 && at.taken < at.size ? time : undefined;
      const { parent } = at;
      const change = parent ? takes(at) - before : 0n;
      if (!parent || change === 0n) return;
      before = takes(parent);
      this.credit(parent, time);
      parent.taken += change;
      at = parent;
    }
  }

  /** A route that fails the filters still takes traffic from those around it. */
  private credit({ since, live }: Node, time: number): void {
    if (since === undefined || since === time) return;
    for (const { entry } of live) {
      if (!this.subject.passes(entry)) continue;
      this.visit?.(entry, since, time);
      const byPeer = this.times.get(entry.originAsn) ?? new Map<HistoryPeer, number[]>();
      const times = byPeer.get(entry.peer) ?? [];
      if (times.length === 0) this.times.set(entry.originAsn, byPeer.set(entry.peer, times));
      if (times.at(-1) === since) times[times.length - 1] = time;
      else times.push(since, time);
    }
  }
}
