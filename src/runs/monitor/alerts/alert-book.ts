import { DAY, formatTime } from '../../../base/time.js';
import type { AlertDestination, Journal } from '../journal.js';
import type { Alert, AlertFacts } from './alert.js';

/** How something stands now. The book works out whether that is news. */
export interface Report {
  id: string;
  facts: AlertFacts;
}

interface Entry extends Report {
  /** When it closed, by our own clock. */
  closedAt?: number;
}

const REMEMBERED = DAY;

/** An update is sent when an alert's reach has doubled, so that one event makes a handful of them at most. */
const doublings = (count: number): number => Math.floor(Math.log2(Math.max(1, count)));
const prefixesOf = (facts: AlertFacts): number => (facts.kind === 'rejected_route' ? 1 : facts.prefixes);

function hasGrown(then: AlertFacts, now: AlertFacts): boolean {
  return doublings(now.peers) > doublings(then.peers) || doublings(prefixesOf(now)) > doublings(prefixesOf(then));
}

/** Remembers what each alert last said, and puts what is new in the journal's outbox. Use it inside a transaction. */
export class AlertBook {
  private readonly open = new Map<string, Entry>();
  /** In the order of their closing. */
  private readonly closed = new Map<string, Entry>();
  /** Closed in an earlier run. The engine may go back to a time when one was open, which must not open it again. */
  private readonly closedBefore = new Set<string>();

  constructor(
    private readonly journal: Journal,
    private readonly destinations: AlertDestination[],
    private readonly onPosted: (alert: Alert) => void,
  ) {
    const entries = journal.load<Entry>('alerts').map(([, entry]) => entry);
    for (const entry of entries.sort((a, b) => (a.closedAt ?? 0) - (b.closedAt ?? 0))) {
      (entry.closedAt === undefined ? this.open : this.closed).set(entry.id, entry);
      if (entry.closedAt !== undefined) this.closedBefore.add(entry.id);
    }
  }

  get openAlerts(): Report[] {
    return [...this.open.values()];
  }

  isOpen(id: string): boolean {
    return this.open.has(id);
  }

  isClosed(id: string): boolean {
    return this.closed.has(id);
  }

  report({ id, facts }: Report, now: number): void {
    const known = this.open.get(id);
    if (facts.end === null) {
      if (known ? hasGrown(known.facts, facts) : !this.closedBefore.has(id))
        this.record({ id, facts }, known ? 'update' : 'open');
      return;
    }
    this.closedBefore.delete(id);
    if (!known && this.closed.has(id)) return;
    // It began and ended between two looks.
    if (!known) this.record({ id, facts: whileOpen(facts) }, 'open');
    this.record({ id, facts, closedAt: now }, 'close');
  }

  /** Closes an alert with what it last said. */
  abandon(id: string, why: string, now: number): void {
    const facts = this.open.get(id)?.facts;
    if (facts) this.report({ id, facts: { ...facts, end: formatTime(now), text: `${facts.text} ${why}` } }, now);
  }

  forgetOld(now: number): void {
    for (const entry of this.closed.values()) {
      const { id } = entry;
      // A time in the future would hold up all behind it.
      entry.closedAt = Math.min(entry.closedAt ?? now, now);
      if (now - entry.closedAt < REMEMBERED) return;
      this.closed.delete(id);
      this.closedBefore.delete(id);
      this.journal.put('alerts', id, undefined);
    }
  }

  private record(entry: Entry, state: Alert['state']): void {
    const { id, facts } = entry;
    this.open.delete(id);
    this.closed.delete(id);
    (state === 'close' ? this.closed : this.open).set(id, entry);
    this.journal.put('alerts', id, entry);
    const alert = { id, state, ...facts };
    for (const destination of this.destinations) this.journal.post(destination, JSON.stringify(alert));
    this.onPosted(alert);
  }
}

function whileOpen(facts: AlertFacts): AlertFacts {
  return facts.kind === 'rejected_route' ? { ...facts, end: null, reason: null } : { ...facts, end: null };
}
