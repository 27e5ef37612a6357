/** The route that each AS chooses for one prefix, once nothing changes any more. */
import { CUSTOMER, type Graph, PEER, PROVIDER, reverse, SECTIONS } from './graph.js';
import type { Policy } from './options.js';

export const NOBODY = -1;
/** Beside the roles, as preferences: of an AS that takes no route of others, and of one that has none. */
const [OWN, NO_ROUTE] = [-1, 127];

/** Decides which offers an AS refuses. `role` is what the sender is to the receiver. */
export interface Guard {
  refuses(sender: number, receiver: number, role: number): boolean;
  /** The receiver has taken the sender's route, for now. */
  taken(sender: number, receiver: number, role: number): void;
}

export class Routes {
  /** The AS that announced the route, or NOBODY. */
  readonly source: Int32Array;
  /** These two hold only where there is a route. The length counts the ASes in the path. */
  readonly nextHop: Int32Array;
  readonly length: Int32Array;
  private readonly preference: Int8Array;
  private readonly isValleyFree: boolean;
  private announcers: number[] = [];
  private guard: Guard | undefined;

  constructor(
    readonly graph: Graph,
    policy: Policy,
  ) {
    this.isValleyFree = policy === 'valley-free';
    this.source = new Int32Array(graph.size);
    this.nextHop = new Int32Array(graph.size);
    this.length = new Int32Array(graph.size);
    this.preference = new Int8Array(graph.size);
  }

  /** Forgets all routes. The ASes that are `apart` will take none, and pass none on. */
  reset(apart: number[]): this {
    this.source.fill(NOBODY);
    this.preference.fill(NO_ROUTE);
    for (const as of apart) this.preference[as] = OWN;
    this.announcers = [];
    return this;
  }

  /** One of those that are apart announces a path with this many ASes behind it. */
  announce(as: number, length: number): this {
    this.source[as] = as;
    this.nextHop[as] = NOBODY;
    this.length[as] = length;
    this.announcers.push(as);
    return this;
  }

  spread(guard?: Guard): this {
    this.guard = guard;
    if (this.isValleyFree) this.sweep();
    else this.flood();
    return this;
  }

  has(as: number): boolean {
    return this.source[as] !== NOBODY;
  }

  /** Whether the sender has a route, and gives it to a neighbour to which it is `role`. */
  isOffered(sender: number, role: number): boolean {
    return this.has(sender) && (role === PROVIDER || this.preference[sender] <= CUSTOMER);
  }

  /** How much an AS likes routes from a neighbour of this role. Less is better. */
  preferenceFor(role: number): number {
    return this.isValleyFree ? role : CUSTOMER;
  }

  /** From the AS itself to the one that announced its route. */
  pathFrom(as: number): number[] {
    const path: number[] = [];
    for (let hop = as; hop !== NOBODY; hop = this.nextHop[hop]) path.push(hop);
    return path;
  }

  /** Up to providers, across to peers, and down to customers. In each sweep, a sender's own choice is already final. */
  private sweep(): void {
    const { source, preference } = this;
    const climbed: number[] = [];
    for (let as = source.length - 1; as >= 0; as--) {
      if (preference[as] > CUSTOMER || source[as] === NOBODY) continue;
      climbed.push(as);
      this.send(as, PROVIDER);
    }
    for (const as of climbed) this.send(as, PEER);
    const { starts } = this.graph;
    for (let as = 0; as < source.length; as++)
      if (starts[SECTIONS * as] < starts[SECTIONS * as + PEER] && source[as] !== NOBODY) this.send(as, CUSTOMER);
  }

  /** Breadth first, from the shortest paths to the longest. */
  private flood(): void {
    const waiting = this.announcers.toSorted((a, b) => this.length[b] - this.length[a]);
    let front: number[] = [];
    for (let length = 0; front.length + waiting.length > 0; length++) {
      while (waiting.length > 0 && this.length[waiting[waiting.length - 1]] === length)
        front.push(waiting.pop() as number);
      const reached: number[] = [];
      for (const as of front) for (let role = CUSTOMER; role <= PROVIDER; role++) this.send(as, role, reached);
      front = reached;
    }
  }

  /** Offers the sender's route to its neighbours of one role. Those that had no route before are added to `reached`. */
  private send(sender: number, theirRole: number, reached?: number[]): void {
    const { source, nextHop, length, preference, guard } = this;
    const { starts, neighbours, asns } = this.graph;
    const role = reverse(theirRole);
    const liking = this.preferenceFor(role);
    const offered = length[sender] + 1;
    const section = SECTIONS * sender + theirRole;
    for (let at = starts[section], end = starts[section + 1]; at < end; at++) {
      const receiver = neighbours[at];
      const held = preference[receiver];
      if (held < liking) continue;
      if (held === liking) {
        const gain = length[receiver] - offered;
        if (gain < 0 || (gain === 0 && asns[nextHop[receiver]] < asns[sender])) continue;
      }
      if (guard?.refuses(sender, receiver, role)) continue;
      if (held === NO_ROUTE) reached?.push(receiver);
      preference[receiver] = liking;
      length[receiver] = offered;
      nextHop[receiver] = sender;
      source[receiver] = source[sender];
      guard?.taken(sender, receiver, role);
    }
  }
}
