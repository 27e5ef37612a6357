/** What the history says of each peer's session: when it was down, when its table was known, and when we did not listen. */
import { groupBy } from '../../base/grouping.js';
import * as layout from './format/layout.js';
import { entriesByTime } from './reader/by-time.js';
import { familiesOf, isInferred } from './reader/entry.js';
import type { CollectorSpan, History } from './reader/history.js';
import type { HistoryPeer } from './reader/segment.js';
import { revealsTable } from './tables.js';

export const NEVER = Number.NEGATIVE_INFINITY;
export const FOREVER = Number.POSITIVE_INFINITY;

interface Session {
  /** From each of these times on, the session was up or down. An inferred drop is not here, since its time is a guess. */
  states: { time: number; isUp: boolean }[];
  /** Logged and inferred. */
  drops: number[];
  /** `known` and `listed` have a bit for each family. */
  tables: { time: number; known: number; listed: number }[];
}

const EVERY_FAMILY = 15;
const UNEVENTFUL: Session = { states: [], drops: [], tables: [] };

export class Sessions {
  private readonly byPeer = new Map<HistoryPeer, Session>();
  private readonly gaps: Map<string, CollectorSpan[]>;

  constructor(history: History, collector?: string[]) {
    this.gaps = groupBy(history.gaps, (gap) => gap.collector);
    for (const entry of entriesByTime(history, { collector, kinds: layout.isSessionEvent })) {
      const { peer, kind, time } = entry;
      const own = this.byPeer.get(peer) ?? { states: [], drops: [], tables: [] };
      this.byPeer.set(peer, own);
      const { known, complete } = kind === layout.TABLE ? familiesOf(entry) : { known: EVERY_FAMILY, complete: 0 };
      if (revealsTable(entry)) own.tables.push({ time, known, listed: complete });
      if (kind === layout.DROP) own.drops.push(time);
      const isUp = kind === layout.UP || complete !== 0;
      if (isUp || (kind === layout.DROP && !isInferred(entry))) own.states.push({ time, isUp });
      // An inferred drop still shows that the session had been up.
      else if (kind === layout.DROP) own.states.push({ time, isUp: true });
      if (kind === layout.UP && own.states.length === 1) own.states.unshift({ time: NEVER, isUp: false });
    }
  }

  /** The times in which the session was up, as starts and ends by turns. It is taken to be up unless an event says otherwise. */
  upTimes(peer: HistoryPeer): number[] {
    const times = [NEVER];
    for (const { time, isUp } of this.of(peer).states) if (isUp === (times.length % 2 === 0)) times.push(time);
    return times.length % 2 === 0 ? times : [...times, FOREVER];
  }

  isUp(peer: HistoryPeer, time: number): boolean {
    return this.of(peer).states.findLast((state) => state.time <= time)?.isUp ?? true;
  }

  /** A bit for each family in which a RIB dump has listed routes of the peer. */
  listedFamilies(peer: HistoryPeer): number {
    return this.of(peer).tables.reduce((families, { listed }) => families | listed, 0);
  }

  /** When its whole table first became known. */
  firstKnown(peer: HistoryPeer): number {
    return this.of(peer).tables[0]?.time ?? FOREVER;
  }

  /** The last time up to `time` at which a RIB dump or a new session showed which routes the peer lacks. */
  knownAt(peer: HistoryPeer, family: number, time: number): number {
    return this.of(peer).tables.findLast((table) => table.time <= time && table.known & (1 << family))?.time ?? NEVER;
  }

  /** The last time up to `time` at which a RIB dump confirmed the routes that it has. */
  listedAt(peer: HistoryPeer, family: number, time: number): number {
    return this.of(peer).tables.findLast((table) => table.time <= time && table.listed & (1 << family))?.time ?? NEVER;
  }

  dropAfter(peer: HistoryPeer, time: number): number {
    return this.of(peer).drops.find((drop) => drop > time) ?? FOREVER;
  }

  /** By time. */
  gapsOf({ collector }: HistoryPeer): CollectorSpan[] {
    return this.gaps.get(collector) ?? [];
  }

  private of(peer: HistoryPeer): Session {
    return this.byPeer.get(peer) ?? UNEVENTFUL;
  }
}
