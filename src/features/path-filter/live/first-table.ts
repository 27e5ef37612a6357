import { MINUTE } from '../../../base/time.js';

/** Not every router marks the end of a table, so a pause ends it too. A large table comes in fits and starts. */
const SMALL_TABLE = 1000;
const SMALL_TABLE_PAUSE = 3;
const LARGE_TABLE_PAUSE = MINUTE;
const LONGEST = 25 * MINUTE;

/** The first table that a peer sends, while it lasts. Its routes are the filter's starting routes. */
export class FirstTable {
  private readonly ended = new Set<string>();
  private readonly latestEnd: number;
  private end: number;

  constructor(time: number) {
    this.latestEnd = time + LONGEST;
    this.end = this.latestEnd;
  }

  /** Call for each announcement, with the size of the table so far. */
  heard(time: number, routes: number): void {
    if (this.isOver(time)) return;
    this.end = Math.min(this.latestEnd, time + (routes < SMALL_TABLE ? SMALL_TABLE_PAUSE : LARGE_TABLE_PAUSE));
  }

  endOfRib(familyName: string, time: number): void {
    this.ended.add(familyName);
    this.end = Math.min(this.end, time + LARGE_TABLE_PAUSE);
  }

  includes(prefix: string, time: number): boolean {
    return !this.isOver(time) && !this.ended.has(prefix.includes(':') ? 'ipv6' : 'ipv4');
  }

  isOver(time: number): boolean {
    return time >= this.end || (this.ended.has('ipv4') && this.ended.has('ipv6'));
  }
}
