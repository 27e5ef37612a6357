/** What a monitor heard besides routes: the states of its feeds, and the VRPs of the network's space. */
import { groupBy } from '../../../base/grouping.js';
import { parsePrefix } from '../../../formats/bgp/address.js';
import { type RpkiSet, RpkiSetBuilder, type Vrp } from '../../../sources/rpki/set.js';
import type { Database } from '../../../store/database.js';
import type { MergeRules } from '../../../store/merge-rules.js';

/** A row of the table monitor_events. */
export interface MonitorEvent {
  time: number;
  turn: number;
  kind: 'feed_up' | 'feed_down' | 'rpki_began' | 'vrp_came' | 'vrp_went' | 'vrp_known';
  subject: string;
}

export type Condition =
  { time: number; kind: 'rpki'; set: RpkiSet } | { time: number; kind: 'feed'; name: string; isUp: boolean };

export const networkMerging: MergeRules = {
  tables: { monitor_events: { isKeptOnce: true }, listed_owners: { isKeptOnce: true } },
};

export const vrpText = ({ prefix, maxLength, asn }: Vrp): string => `${prefix} ${maxLength} ${asn}`;

function setOf(vrps: Iterable<string>): RpkiSet {
  const builder = new RpkiSetBuilder();
  for (const text of vrps) {
    const [prefix, maxLength, asn] = text.split(' ');
    builder.addVrp(parsePrefix(prefix), Number(maxLength), Number(asn));
  }
  return builder.build();
}

/** An event that the database has already is left out. */
export function storeEvents(db: Database, events: MonitorEvent[]): void {
  const insert = db.prepare('INSERT OR IGNORE INTO monitor_events VALUES (@time, @turn, @kind, @subject)');
  for (const event of events) insert.run(event);
}

/** In time order. A VRP that was there when its prefix was added to the file is taken to have been there from the first set on. */
export function storedConditions(db: Database): Condition[] {
  const events = db.prepare<[], MonitorEvent>('SELECT * FROM monitor_events ORDER BY time, turn').all();
  const vrps = new Set(events.filter(({ kind }) => kind === 'vrp_known').map(({ subject }) => subject));
  const conditions: Condition[] = [];
  for (const [time, ofSecond] of groupBy(events, (event) => event.time)) {
    for (const { kind, subject } of ofSecond) {
      if (kind === 'vrp_came') vrps.add(subject);
      else if (kind === 'vrp_went') vrps.delete(subject);
      else if (kind === 'feed_up' || kind === 'feed_down')
        conditions.push({ time, kind: 'feed', name: subject, isUp: kind === 'feed_up' });
    }
    if (ofSecond.some(({ kind }) => kind === 'rpki_began' || kind === 'vrp_came' || kind === 'vrp_went'))
      conditions.push({ time, kind: 'rpki', set: setOf(vrps) });
  }
  return conditions;
}
