import { MINUTE } from '../../../base/time.js';
import { FIRST_ROUTE_WAIT, newFlow, noteGrowth } from '../../../engine/transfers/flow.js';
import { FAMILY_NAMES } from '../../../formats/bgp/family.js';

export const LONGEST_FIRST_TABLE = 25 * MINUTE;

/** The first table that a peer sends, while it lasts. Its routes are the filter's starting routes. */
export class FirstTable {
  /** A route or an End-of-RIB has come. If neither does, the router is not showing us the table. */
  wasShown = false;
  private readonly ended = new Set<string>();
  private readonly flow = newFlow();
  private readonly latestEnd: number;
  /** A bit for each family of which routes have come. */
  private families = 0;
  /** The router has sent an End-of-RIB before any route, so one for a family without routes ends nothing. */
  private marksEarly = false;

  constructor(time: number) {
    this.latestEnd = time + LONGEST_FIRST_TABLE;
  }

  /** Call for each announcement, with the size of the table so far. */
  heard(time: number, family: number, routes: number): void {
    this.families |= 1 << family;
    this.wasShown = true;
    noteGrowth(this.flow, time, routes);
  }

  /** Whether it ends its family's table. */
  endOfRib(familyName: string, time: number): boolean {
    this.marksEarly ||= !this.wasShown;
    this.wasShown = true;
    this.flow.until = Math.min(this.flow.until, time + FIRST_ROUTE_WAIT);
    const ends =
      !this.marksEarly || FAMILY_NAMES.some((name, family) => name === familyName && this.families & (1 << family));
    if (ends) this.ended.add(familyName);
    return ends;
  }

  includes(prefix: string, time: number): boolean {
    return !this.isOver(time) && !this.ended.has(prefix.includes(':') ? 'ipv6' : 'ipv4');
  }

  isOver(time: number): boolean {
    return time >= Math.min(this.flow.until, this.latestEnd) || (this.ended.has('ipv4') && this.ended.has('ipv6'));
  }
}
