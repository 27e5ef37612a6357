import { isDeepStrictEqual } from 'node:util';
import { DAY, formatTime } from '../../../base/time.js';
import type { AlertDestination, Journal } from '../journal.js';
import type { AnyAlert, AnyFacts } from './alert.js';

/** How something stands now. The book works out whether that is news. */
export interface Report {
  id: string;
  facts: AnyFacts;
}

interface Entry extends Report {
  /** When it closed, by our own clock. */
  closedAt?: number;
  /** If it has opened again, the end that it had before. */
  formerEnd?: string;
}

/** Of the journal. Alerts that closed over a day ago are kept only to be listed. */
export const ALERT_SECTIONS = { recent: 'alerts', past: 'past alerts' };
const REMEMBERED = DAY;
const MOST_PAST = 10_000;

/** An update is sent when an alert's reach has doubled, so that one event makes a handful of them at most. */
const doublings = (count: number): number => Math.floor(Math.log2(Math.max(1, count)));
const prefixesOf = (facts: AnyFacts): number => (facts.kind === 'rejected_route' ? 1 : facts.prefixes);

function hasGrown(then: AnyFacts, now: AnyFacts): boolean {
  return doublings(now.peers) > doublings(then.peers) || doublings(prefixesOf(now)) > doublings(prefixesOf(then));
}

/** Remembers what each alert last said, and puts what is new in the journal's outbox. Use it inside a transaction. */
export class AlertBook {
  private readonly open = new Map<string, Entry>();
  /** In the order of their closing. */
  private readonly closed = new Map<string, Entry>();
  /** Closed in an earlier run. The engine may go back to a time when one was open, which must not open it again. */
  private readonly closedBefore = new Set<string>();
  /** Opened again in an earlier run. The engine may go back to their former ends, which must not close them. */
  private readonly formerEnds = new Map<string, string>();

  constructor(
    private readonly journal: Journal,
    private readonly destinations: AlertDestination[],
    private readonly onPosted: (alert: AnyAlert) => void,
  ) {
    const entries = journal.load<Entry>(ALERT_SECTIONS.recent).map(([, entry]) => entry);
    for (const entry of entries.sort((a, b) => (a.closedAt ?? 0) - (b.closedAt ?? 0))) {
      (entry.closedAt === undefined ? this.open : this.closed).set(entry.id, entry);
      if (entry.closedAt !== undefined) this.closedBefore.add(entry.id);
      else if (entry.formerEnd !== undefined) this.formerEnds.set(entry.id, entry.formerEnd);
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

  /** Whether this end was told in an earlier run, and the alert has opened again since. */
  isFormerEnd(id: string, end: string): boolean {
    return end <= (this.formerEnds.get(id) ?? '');
  }

  report({ id, facts }: Report, now: number): void {
    const known = this.open.get(id);
    if (facts.end === null) {
      const formerEnd = known?.formerEnd ?? this.closed.get(id)?.facts.end ?? undefined;
      if (known ? hasGrown(known.facts, facts) : !this.closedBefore.has(id))
        this.record({ id, facts, formerEnd }, known ? 'update' : 'open');
      return;
    }
    this.formerEnds.delete(id);
    this.closedBefore.delete(id);
    if (!known && this.closed.has(id)) return;
    // It began and ended between two looks.
    if (!known) this.record({ id, facts: whileOpen(facts) }, 'open');
    this.record({ id, facts, closedAt: now }, 'close');
  }

  /** For a source that decides itself what is news. */
  tell({ id, state, facts }: Report & Pick<AnyAlert, 'state'>, now: number): void {
    if (state === 'close') this.report({ id, facts }, now);
    else if (!this.open.has(id)) this.record({ id, facts }, 'open');
    else if (state === 'update') this.record({ id, facts }, state);
  }

  /** Keeps an open alert's newest facts, and tells nobody. */
  recount({ id, facts }: Report): void {
    const known = this.open.get(id);
    if (!known || facts.end !== null || isDeepStrictEqual(known.facts, facts)) return;
    known.facts = facts;
    this.journal.put(ALERT_SECTIONS.recent, id, known);
  }

  /** Closes an alert with what it last said. */
  abandon(id: string, why: string, now: number): void {
    const facts = this.open.get(id)?.facts;
    if (facts) this.report({ id, facts: { ...facts, end: formatTime(now), text: `${facts.text} ${why}` } }, now);
  }

  forgetOld(now: number): void {
    const { size } = this.closed;
    for (const entry of this.closed.values()) {
      const { id } = entry;
      // A time in the future would hold up all behind it.
      entry.closedAt = Math.min(entry.closedAt ?? now, now);
      if (now - entry.closedAt < REMEMBERED) break;
      this.closed.delete(id);
      this.closedBefore.delete(id);
      this.journal.put(ALERT_SECTIONS.recent, id, undefined);
      this.journal.put(ALERT_SECTIONS.past, `${formatTime(entry.closedAt)} ${id}`, entry);
    }
    if (this.closed.size < size) this.journal.keepLast(ALERT_SECTIONS.past, MOST_PAST);
  }

  private record(entry: Entry, state: AnyAlert['state']): void {
    const { id, facts } = entry;
    this.open.delete(id);
    this.closed.delete(id);
    (state === 'close' ? this.closed : this.open).set(id, entry);
    this.journal.put(ALERT_SECTIONS.recent, id, entry);
    const alert = { id, state, ...facts };
    for (const destination of this.destinations) this.journal.post(destination, JSON.stringify(alert));
    this.onPosted(alert);
  }
}

function whileOpen(facts: AnyFacts): AnyFacts {
  return facts.kind === 'rejected_route' ? { ...facts, end: null, reason: null } : { ...facts, end: null };
}
