/** What a monitor told the rules that the history lacks, in the table monitor_events. */
import { parsePrefix } from '../../../formats/bgp/address.js';
import { type RpkiSet, RpkiSetBuilder } from '../../../sources/rpki/set.js';
import type { MergeRules } from '../../../store/merge-rules.js';
import type { Database } from '../../../store/sqlite.js';
import type { Rules } from '../rules/rules.js';
import { give, type Input } from './inputs.js';

/** Each VRP is its prefix, maximum length and AS, with spaces between them. */
export interface VrpChange {
  kind: 'vrps';
  came: string[];
  went: string[];
  /** They were there when the monitor first looked at their prefix. */
  found: string[];
}

export interface MonitorEvent {
  time: number;
  turn: number;
  input: Input | VrpChange;
}

export interface StoredInput {
  time: number;
  apply(rules: Rules): void;
}

export const networkMerging: MergeRules = {
  tables: { monitor_events: { isKeptOnce: true }, listed_owners: { isKeptOnce: true } },
};

export function setOf(vrps: Iterable<string>): RpkiSet {
  const builder = new RpkiSetBuilder();
  for (const text of vrps) {
    const [prefix, maxLength, asn] = text.split(' ');
    builder.addVrp(parsePrefix(prefix), Number(maxLength), Number(asn));
  }
  return builder.build();
}

/** An event that the database has already is left out. */
export function storeEvents(db: Database, events: MonitorEvent[]): void {
  const insert = db.prepare('INSERT OR IGNORE INTO monitor_events VALUES (?, ?, ?, ?)');
  for (const { time, turn, input } of events) {
    const { kind, ...subject } = input;
    insert.run(time, turn, kind, JSON.stringify(subject));
  }
}

/** A monitor of feeds judges on while they are lost, which no collector's span shows. */
export function storeClock(db: Database, time: number): void {
  db.exec('DELETE FROM monitor_events WHERE turn = 0');
  db.prepare("INSERT INTO monitor_events VALUES (?, 0, 'clock', '{}')").run(time);
}

/** The last second in which a monitor of feeds ran; 0 if none has. */
export function monitoredUntil(db: Database): number {
  return db.prepare<[], number | null>('SELECT max(time) FROM monitor_events WHERE turn = 0').pluck().get() ?? 0;
}

/**
 * Apply them in their order, once each, before the history's routes of the same second. A VRP that was found when its
 * prefix was added to the file is taken to have been there from the first set on.
 */
export function storedInputs(db: Database): { events: StoredInput[]; hasVrps: boolean } {
  const events = db
    .prepare<[], { time: number; kind: string; subject: string }>(
      'SELECT * FROM monitor_events WHERE turn > 0 ORDER BY time, turn',
    )
    .all()
    .map(({ time, kind, subject }): Omit<MonitorEvent, 'turn'> => ({ time, input: { kind, ...JSON.parse(subject) } }));
  const vrps = new Set<string>();
  const named = new Set<string>();
  const changes = events.flatMap(({ input }) => (input.kind === 'vrps' ? input : []));
  for (const { came, went, found } of changes) {
    for (const vrp of found) if (!named.has(vrp)) vrps.add(vrp);
    for (const vrp of [...came, ...went]) named.add(vrp);
  }
  const apply = (rules: Rules, input: MonitorEvent['input']): void => {
    if (input.kind === 'vrps') {
      for (const vrp of [...input.came, ...input.found]) vrps.add(vrp);
      for (const vrp of input.went) vrps.delete(vrp);
      rules.vrps(rules.space.vrpsIn(setOf(vrps)));
    } else give(rules, input);
  };
  return {
    events: events.map(({ time, input }) => ({ time, apply: (rules) => apply(rules, input) })),
    hasVrps: changes.length > 0,
  };
}
