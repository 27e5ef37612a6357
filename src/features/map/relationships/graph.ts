/** The normal links and transits, as the inference reads them. */
import { PairMap } from '../../../engine/tables/pair-map.js';
import type { Confidence, Relationship } from './words.js';

/**
 * Route servers of exchanges that put their own AS into paths, as CAIDA's AS relationships of 2018 list them. They
 * pass routes between peers, which would look like transit.
 */
export const ROUTE_SERVERS = new Set([
  1200, 4635, 5507, 6695, 7606, 8714, 9355, 9439, 9560, 9722, 9989, 11670, 15645, 17819, 18398, 21371, 24029, 24115,
  24990, 35054, 40633, 42476, 43100, 47886, 48850, 50384, 55818, 57463,
]);

/** One end of a link: a neighbour, as an AS has it. */
export class Neighbour {
  /** The link from its other end. */
  back!: Neighbour;
  /** What it is to the AS. */
  relationship: Relationship = 'unknown';
  confidence: Confidence = 'low';
  /** It has sent the AS a route. */
  sends = false;
  /** The AS passes routes on from it, or to it. */
  isInTransit = false;

  constructor(
    readonly as: AutonomousSystem,
    /** Its place in `Graph.ends`. */
    readonly place: number,
  ) {}
}

export class AutonomousSystem {
  readonly neighbours: Neighbour[] = [];
  /** For each transit, the places of its receiver and of its sender. */
  readonly transits: number[] = [];
  /** The neighbours for which it gives transit. */
  size = 0;
  /** 0 for the largest. */
  rank = 0;

  constructor(readonly asn: number) {}
}

export const TRANSIT_WORDS = 2;

/** What is normal, in any order. */
export interface GraphSource {
  eachLink(take: (receiver: number, sender: number) => void): void;
  eachTransit(take: (receiver: number, asn: number, sender: number) => void): void;
}

export class Graph {
  /** From the largest down. */
  readonly ranked: AutonomousSystem[];
  readonly ends: Neighbour[] = [];
  private readonly ases = new Map<number, AutonomousSystem>();
  private readonly places = new PairMap();

  constructor(source: GraphSource) {
    source.eachLink((receiver, sender) => {
      (this.neighbour(receiver, sender) ?? this.addLink(receiver, sender)).sends = true;
    });
    source.eachTransit((receiver, asn, sender) => this.addTransit(receiver, asn, sender));
    this.ranked = [...this.ases.values()].sort(
      (a, b) => b.size - a.size || b.neighbours.length - a.neighbours.length || a.asn - b.asn,
    );
    for (const [rank, as] of this.ranked.entries()) as.rank = rank;
  }

  neighbour(asn: number, neighbourAsn: number): Neighbour | undefined {
    const place = this.places.get(asn | 0, neighbourAsn | 0);
    return place === 0 ? undefined : this.ends[place - 1];
  }

  private addLink(a: number, b: number): Neighbour {
    const [one, other] = [this.addEnd(a, b), this.addEnd(b, a)];
    one.back = other;
    other.back = one;
    return one;
  }

  private addEnd(asn: number, neighbourAsn: number): Neighbour {
    const end = new Neighbour(this.as(neighbourAsn), this.ends.length);
    this.places.set(asn | 0, neighbourAsn | 0, this.ends.push(end));
    this.as(asn).neighbours.push(end);
    return end;
  }

  private as(asn: number): AutonomousSystem {
    const as = this.ases.get(asn) ?? new AutonomousSystem(asn);
    this.ases.set(asn, as);
    return as;
  }

  private addTransit(receiver: number, asn: number, sender: number): void {
    const to = this.neighbour(asn, receiver);
    const from = this.neighbour(asn, sender);
    if (!to || !from || ROUTE_SERVERS.has(receiver) || ROUTE_SERVERS.has(asn) || ROUTE_SERVERS.has(sender)) return;
    const { as } = to.back;
    as.size += Number(!to.isInTransit) + Number(!from.isInTransit);
    to.isInTransit = true;
    from.isInTransit = true;
    as.transits.push(to.place, from.place);
  }
}
