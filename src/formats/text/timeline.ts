import { DAY, MINUTE } from '../../base/time.js';
import type { DamageKind } from '../input-log.js';
import type { Element } from './element.js';

export interface Place {
  line: number;
  offset: number;
}

export type PlacedElement = Place & { element: Element };
export type Item = PlacedElement | (Place & { damage: DamageKind; cause: string });

/** A collector writes a dump without a pause, so one in which nothing was stamped for this long is over. */
const DUMP_QUIET = MINUTE;
/** The elements that may wait for the end of a dump: about a gigabyte, and far more than a collector hears in one. */
const MOST_WAITING = 1_000_000;

/** The queue between parsing and delivery. It mends the two things about time that need a look ahead. */
export class Timeline {
  private items: Item[] = [];
  private taken = 0;
  private previousTime: number | undefined;
  /** An element stamped days after the one before, until the next shows whether time really moved on. */
  private suspect: PlacedElement | undefined;
  /** While interleaved dumps go on: the time of their last entry, and the updates that wait for their end. */
  private dumpTime: number | undefined;
  private waiting: Item[] = [];

  add(item: PlacedElement): void {
    const { time } = item.element.source;
    this.settleSuspect(time);
    if (time - (this.previousTime ?? time) > DAY) this.suspect = item;
    else this.place(item);
  }

  addDamage(damage: DamageKind, cause: string, { line, offset }: Place): void {
    this.items.push({ damage, cause, line, offset });
  }

  end(): void {
    this.settleSuspect(Number.NaN);
    this.release();
  }

  peek(): Item | undefined {
    return this.items.at(this.taken);
  }

  take(): void {
    if (++this.taken < this.items.length) return;
    this.items = [];
    this.taken = 0;
  }

  /** One wild timestamp must not move the clock, which never falls, to the far future. */
  private settleSuspect(nextTime: number): void {
    const { suspect, previousTime = 0 } = this;
    if (!suspect) return;
    this.suspect = undefined;
    const { element } = suspect;
    if (Math.abs(nextTime - previousTime) <= DAY && element.source.time - nextTime > DAY) {
      this.addDamage('bad_timestamp', "it is days off its neighbours' time, and takes theirs", suspect);
      element.source = { ...element.source, time: previousTime };
    }
    this.place(suspect);
  }

  /** A dump cut into pieces would pass for many, each lacking most routes; so updates go after it, as in MRT. */
  private place(item: PlacedElement): void {
    const { kind, source, interleaved } = item.element;
    this.previousTime = source.time;
    if (this.dumpTime !== undefined && source.time > this.dumpTime + DUMP_QUIET) this.release();
    if (kind === 'rib' && interleaved) this.dumpTime = source.time;
    if (kind === 'rib' || this.dumpTime === undefined) this.items.push(item);
    else if (this.waiting.push(item) >= MOST_WAITING) {
      this.addDamage('bad_line', `over ${MOST_WAITING} updates fall within a RIB dump, which is cut here`, item);
      this.release();
    }
  }

  private release(): void {
    for (const item of this.waiting) this.items.push(item);
    this.waiting = [];
    this.dumpTime = undefined;
  }
}
