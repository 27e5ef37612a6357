/** The ASes and their links, as flat arrays. An AS is known by its place, and a provider comes before its customers. */
import { BgptraceError } from '../../base/errors.js';

/** What a neighbour is to an AS, from the most preferred. */
export const ROLES = ['customer', 'peer', 'provider'] as const;
export const [CUSTOMER, PEER, PROVIDER] = ROLES.keys();
export const SECTIONS = ROLES.length;
/** What the AS is to that neighbour. */
export const reverse = (role: number): number => PROVIDER - role;

/** Each link once, as two AS numbers in a row. In `transit`, the provider is the first. */
export interface Links {
  transit: number[];
  peering: number[];
}

const LOOP_SHOWN = 8;

interface Lists {
  starts: Int32Array;
  neighbours: Int32Array;
}

function listsOf({ transit, peering }: Links, places: Map<number, number>): Lists {
  const eachEnd = (take: (section: number, neighbour: number) => void): void => {
    for (const [asns, role] of [[transit, CUSTOMER] as const, [peering, PEER] as const])
      for (let i = 0; i < asns.length; i += 2) {
        const [a, b] = [places.get(asns[i]) as number, places.get(asns[i + 1]) as number];
        take(SECTIONS * a + role, b);
        take(SECTIONS * b + reverse(role), a);
      }
  };
  const starts = new Int32Array(SECTIONS * places.size + 1);
  eachEnd((section) => starts[section + 1]++);
  for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];
  const free = starts.slice();
  const neighbours = new Int32Array(transit.length + peering.length);
  eachEnd((section, neighbour) => {
    neighbours[free[section]++] = neighbour;
  });
  return { starts, neighbours };
}

const sectionOf = ({ starts, neighbours }: Lists, as: number, role: number): Int32Array =>
  neighbours.subarray(starts[SECTIONS * as + role], starts[SECTIONS * as + role + 1]);

const placesOf = (asns: Uint32Array): Map<number, number> => new Map(Array.from(asns, (asn, place) => [asn, place]));

/** The AS numbers with each provider before its customers (Kahn's algorithm). The order of the links does not matter. */
function fromTheTop(links: Links, name: string): Uint32Array {
  const asns = Uint32Array.from(new Set(links.transit.concat(links.peering))).sort();
  const lists = listsOf(links, placesOf(asns));
  const waitsFor = Int32Array.from(asns, (_, as) => sectionOf(lists, as, PROVIDER).length);
  const order = [...asns.keys()].filter((as) => waitsFor[as] === 0);
  for (const as of order)
    for (const customer of sectionOf(lists, as, CUSTOMER).sort()) if (--waitsFor[customer] === 0) order.push(customer);
  if (order.length === asns.length) return Uint32Array.from(order, (as) => asns[as]);

  // Each AS that is left has a provider that is left, so a climb among them comes round.
  const climb = new Set<number>();
  let as = waitsFor.findIndex((count) => count > 0);
  while (!climb.has(as)) {
    climb.add(as);
    as = sectionOf(lists, as, PROVIDER).find((provider) => waitsFor[provider] > 0) as number;
  }
  const loop = [...climb].slice([...climb].indexOf(as)).map((member) => `AS${asns[member]}`);
  const shown = [...loop.slice(0, LOOP_SHOWN), ...(loop.length > LOOP_SHOWN ? ['...'] : []), loop[0]].join(', ');
  throw new BgptraceError(
    `${name} has a loop of providers, each a customer of the next: ${shown}; give --as-rel a file in which one of these links is corrected`,
    { code: 'bad_input' },
  );
}

export class Graph implements Lists {
  readonly size: number;
  readonly linkCount: number;
  readonly asns: Uint32Array;
  /** Where in `neighbours` each AS's customers, its peers and its providers begin. */
  readonly starts: Int32Array;
  readonly neighbours: Int32Array;
  readonly places: Map<number, number>;

  /** `name` says in messages where the links came from. */
  constructor(
    links: Links,
    readonly name: string,
  ) {
    this.asns = fromTheTop(links, name);
    this.size = this.asns.length;
    this.places = placesOf(this.asns);
    ({ starts: this.starts, neighbours: this.neighbours } = listsOf(links, this.places));
    this.linkCount = this.neighbours.length / 2;
  }

  placeOf(asn: number): number {
    const place = this.places.get(asn);
    if (place !== undefined) return place;
    throw new BgptraceError(`AS${asn} is not in ${this.name}; check the number, or give --as-rel a file that has it`, {
      code: 'not_found',
    });
  }

  /** The neighbours that have a role. */
  those(as: number, role: number): Int32Array {
    return sectionOf(this, as, role);
  }

  around(as: number): Int32Array {
    return this.neighbours.subarray(this.starts[SECTIONS * as], this.starts[SECTIONS * (as + 1)]);
  }

  customerCount(as: number): number {
    return this.starts[SECTIONS * as + PEER] - this.starts[SECTIONS * as];
  }

  /** What `neighbour` is to `as`; -1 if they have no link. */
  roleOf(as: number, neighbour: number): number {
    return ROLES.findIndex((_, role) => this.those(as, role).includes(neighbour));
  }
}
