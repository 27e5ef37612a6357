// What the three OSPF readers share.
import { isIPv4 } from 'node:net';
import type { Listing } from './instances.js';
import type { Advert, Section, Vertex } from './link-state.js';
import { badInput, metricAt, type Place, quoted } from './source.js';

export type OspfSection = Section & Omit<Listing, 'routers'>;

/** RFC 2328, appendix B. */
const MAX_AGE = 3600;
/** A network LSA has this many bytes before its routers, and four for each (RFC 2328, A.4.3). */
const NETWORK_LSA_HEAD = 24;

/** An area's number, from that or from its dotted form. */
export function parseArea(text: string): number | undefined {
  if (isIPv4(text)) return text.split('.').reduce((area, byte) => area * 256 + Number(byte), 0);
  return /^\d{1,10}$/.test(text) ? Number(text) : undefined;
}

export function areaAt(place: Place, text: string): number {
  const area = parseArea(text);
  if (area === undefined) throw badInput(place, `${quoted(text)} is not an OSPF area`);
  return area;
}

/** A router or network LSA, while it is read. */
export class Lsa {
  id = '';
  age = 0;
  /** In hexadecimal. */
  sequence = '0';
  /** The links, or attached routers, that it says it has. */
  declared?: number;
  listed = 0;
  private readonly adjacencies: Advert['adjacencies'] = [];

  constructor(
    readonly kind: Vertex['kind'],
    readonly place: Place,
  ) {}

  /** Only a network LSA's length says how much it lists. */
  setLength(bytes: number): void {
    if (this.kind === 'LAN') this.declared = (bytes - NETWORK_LSA_HEAD) / 4;
  }

  /** `type` is in the router's own words. Stub networks lead to no other router, and are only counted. */
  addLink(type: string, id: string, metric: string, place: Place): void {
    if (this.kind !== 'router') return;
    this.listed++;
    if (/stub/i.test(type)) return;
    if (!/transit|point.?to.?point|virtual/i.test(type))
      throw badInput(place, `${quoted(type)} is not a kind of OSPF link`);
    this.adjacencies.push({
      kind: /transit/i.test(type) ? 'LAN' : 'router',
      id,
      metric: metricAt(place, metric),
      place,
    });
  }

  addAttached(id: string, place: Place): void {
    if (this.kind !== 'LAN') return;
    this.listed++;
    this.adjacencies.push({ kind: 'router', id, metric: 0, place });
  }

  /** What it lacks, if anything. */
  shortfall(): string | undefined {
    const name = `the LSA${this.id && ` of ${this.id}`} at line ${this.place.line}`;
    if (this.declared === undefined || this.id === '') return `${name} stops in its header`;
    const items = this.kind === 'LAN' ? 'routers' : 'links';
    return this.listed === this.declared ? undefined : `${name} lists ${this.listed} of its ${this.declared} ${items}`;
  }

  advert(): Advert {
    const { kind, id, place, adjacencies } = this;
    // OSPF's sequence numbers are signed.
    const sequence = Number.parseInt(this.sequence, 16) | 0;
    return { kind, id, place, adjacencies, sequence, fragment: 0, isFlushed: this.age >= MAX_AGE, isOverloaded: false };
  }
}
