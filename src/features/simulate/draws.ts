/** All that is left to chance. Each trial has its own streams, so a row does not depend on which others are asked for. */
import { createHash } from 'node:crypto';
import { BgptraceError } from '../../base/errors.js';
import { formatCount } from '../../output/cells.js';
import { CUSTOMER, Graph, type Links, PEER, PROVIDER } from './graph.js';

/** A stream of numbers from the generator sfc32, which is quick enough to shuffle every AS in every trial. */
export class Chance {
  private readonly state: Int32Array;

  constructor(seed: number, trial: number, purpose: string) {
    const digest = createHash('sha256').update(`${seed} ${trial} ${purpose}`).digest();
    this.state = Int32Array.from([0, 4, 8, 12], (at) => digest.readInt32BE(at));
  }

  /** A whole number from 0 up to, but without, `limit`. */
  below(limit: number): number {
    const { state } = this;
    const word = (state[0] + state[1] + state[3]++) >>> 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + word;
    return Math.floor((word / 2 ** 32) * limit);
  }

  /** `count` different places, none of them among those that are `taken`. */
  others(count: number, size: number, taken: number[]): number[] {
    const chosen = new Set(taken);
    while (chosen.size < taken.length + count) chosen.add(this.below(size));
    return [...chosen].slice(taken.length);
  }

  /** The numbers below `size`, in a random order. */
  shuffled(size: number): Int32Array {
    const order = new Int32Array(size);
    for (let i = 0; i < size; i++) {
      const other = this.below(i + 1);
      order[i] = order[other];
      order[other] = i;
    }
    return order;
  }
}

/** The ASes of the largest connected part. */
function largestPart(graph: Graph): number[] {
  const isSeen = new Uint8Array(graph.size);
  let largest: number[] = [];
  for (let first = 0; first < graph.size; first++) {
    if (isSeen[first]) continue;
    const part = [first];
    isSeen[first] = 1;
    for (const as of part)
      for (const neighbour of graph.around(as)) {
        if (!isSeen[neighbour]) part.push(neighbour);
        isSeen[neighbour] = 1;
      }
    if (part.length > largest.length) largest = part;
  }
  return largest;
}

/** Draws connected samples of one size: random stubs with their providers, and all the links among them. */
export class Sampler {
  private readonly part: number[];
  private readonly stubs: number[];

  constructor(
    private readonly graph: Graph,
    private readonly size: number,
  ) {
    this.part = largestPart(graph).sort((a, b) => a - b);
    this.stubs = this.part.filter((as) => graph.customerCount(as) === 0);
    if (size > this.part.length)
      throw new BgptraceError(
        `${graph.name} has only ${formatCount(this.part.length)} connected ASes; take a smaller --sample`,
        {
          code: 'not_found',
        },
      );
  }

  draw(chance: Chance): Graph {
    const { graph } = this;
    const members = this.members(chance);
    const links: Links = { transit: [], peering: [] };
    for (const as of members) {
      for (const other of graph.those(as, CUSTOMER))
        if (members.has(other)) links.transit.push(graph.asns[as], graph.asns[other]);
      for (const other of graph.those(as, PEER))
        if (as < other && members.has(other)) links.peering.push(graph.asns[as], graph.asns[other]);
    }
    return new Graph(links, graph.name);
  }

  private members(chance: Chance): Set<number> {
    const { graph, size, stubs, part } = this;
    const members = new Set<number>();
    const touches = new Uint8Array(graph.size);
    const add = (as: number): void => {
      if (members.size === size || members.has(as)) return;
      members.add(as);
      touches[as] = 1;
      for (const neighbour of graph.around(as)) touches[neighbour] = 1;
    };
    const order = chance.shuffled(stubs.length);
    add(stubs[order[0]]);
    while (members.size < size) {
      const before = members.size;
      for (let i = 0; i < order.length && members.size < size; i++) {
        const stub = stubs[order[i]];
        const providers = graph.those(stub, PROVIDER).toSorted();
        // The provider that joins the stub to the sample comes first, so that the sample is connected wherever it ends.
        const bridge = providers.find((provider) => touches[provider] === 1);
        if (bridge !== undefined) for (const as of [bridge, stub, ...providers]) add(as);
      }
      // No stub is within reach, so the sample grows by its neighbours.
      if (members.size === before) {
        const near = part.filter((as) => touches[as] && !members.has(as));
        for (const i of chance.shuffled(near.length)) add(near[i]);
      }
    }
    return members;
  }
}
