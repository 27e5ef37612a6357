import { formatTime } from '../../../base/time.js';
import { SEVERITIES, type Severity } from '../../../features/network/alert.js';
import type { Journal, Letter } from '../journal.js';
import { type Notice, severityOf, type Told } from './channel.js';
import { keyOf, type Outbox, type Posting } from './outbox.js';

/** The waiting letters of one alert, in order. */
interface Thread {
  id: string;
  letters: { letter: Letter; alert: Notice }[];
  /** Of its gravest letter. */
  rank: number;
  /** How many messages had been delivered when it was refused. */
  refusedAt?: number;
}

const rankOf = (alert: Notice): number => SEVERITIES.indexOf(severityOf(alert));

/**
 * The outbox of a destination in the network file. The gravest alerts go first. It notes what the destination has taken,
 * so that an end goes exactly where its opening went.
 */
export class RankedOutbox implements Outbox {
  readonly firstToGo = 'the least grave';
  waiting = 0;
  private readonly told: Map<string, Told>;
  /** The longest waiting comes first. */
  private readonly threads = new Map<string, Thread>();
  /** Alerts with letters that are stored, but not yet collected. */
  private readonly fresh = new Set<string>();
  private lastCollected = 0;
  private deliveries = 0;
  /** The destination may have it, though it has not said so. */
  private tried: Thread | undefined;

  /** `name` is both its outbox and its section in the journal. */
  constructor(
    private readonly journal: Journal,
    private readonly name: string,
  ) {
    this.told = new Map(journal.load<Told>(name));
  }

  /** Call it inside the transaction that stores the alert. */
  post(alert: Notice, least: Severity): void {
    const isGraveEnough = alert.state !== 'close' && rankOf(alert) >= SEVERITIES.indexOf(least);
    if (!isGraveEnough && !this.knows(alert.id)) return;
    this.journal.post(this.name, JSON.stringify(alert));
    this.fresh.add(alert.id);
  }

  /** Posts what the destination has missed while it was not in use, or while its severity was higher. */
  catchUp(open: Notice[], least: Severity): void {
    this.collect(Number.POSITIVE_INFINITY);
    const ids = new Set(open.map(({ id }) => id));
    const lastWord = (id: string): Notice | undefined =>
      this.threads.get(id)?.letters.at(-1)?.alert ?? this.told.get(id)?.alert;
    for (const alert of open) if ((lastWord(alert.id)?.state ?? 'close') === 'close') this.post(alert, least);
    for (const id of new Set([...this.told.keys(), ...this.threads.keys()])) {
      const alert = lastWord(id);
      if (!alert || alert.state === 'close' || ids.has(id)) continue;
      const text = `This alert closed while the destination was not in use. It said: ${alert.text}`;
      this.post({ ...alert, state: 'close', end: formatTime(Math.floor(Date.now() / 1000)), text }, least);
    }
  }

  collect(most: number): number {
    for (const letter of this.journal.lettersAfter(this.name, this.lastCollected)) {
      const alert: Notice = JSON.parse(letter.body);
      const thread = this.threads.get(alert.id) ?? { id: alert.id, letters: [], rank: 0 };
      thread.letters.push({ letter, alert });
      thread.rank = Math.max(thread.rank, rankOf(alert));
      this.threads.set(alert.id, thread);
      this.lastCollected = letter.id;
      this.waiting++;
    }
    this.fresh.clear();
    return this.waiting > most ? this.journal.atomically(() => this.trim(most)) : 0;
  }

  next(mayRepeat: boolean): Posting | undefined {
    for (let thread = this.gravest(mayRepeat); thread; thread = this.gravest(mayRepeat)) {
      const { letter, alert } = thread.letters[0];
      const earlier = this.told.get(thread.id);
      if (earlier || alert.state !== 'close') {
        this.tried = thread;
        const key = keyOf(`${this.name} ${letter.id} ${letter.body}`);
        // Whether it is an opening depends on what the destination has had.
        const state = alert.state === 'close' ? 'close' : earlier ? 'update' : 'open';
        return { letter, key, earlier, alert: { ...alert, state } };
      }
      this.remove(thread, 1);
    }
    return undefined;
  }

  delivered({ alert, key, earlier }: Posting): void {
    this.deliveries++;
    this.finish(alert.id, alert.state === 'close' ? undefined : { alert, firstKey: earlier?.firstKey ?? key });
  }

  /** Services also refuse when a hook is wrong or turned off. So a message is to blame only if another got through meanwhile. */
  refused({ alert, earlier }: Posting): boolean {
    const thread = this.threads.get(alert.id);
    if (!thread) return false;
    if (thread.refusedAt !== undefined && this.deliveries > thread.refusedAt) {
      this.finish(alert.id, alert.state === 'close' ? undefined : earlier);
      return true;
    }
    thread.refusedAt = this.deliveries;
    this.threads.delete(alert.id);
    this.threads.set(alert.id, thread);
    return false;
  }

  standing(): Notice[] {
    return [...this.told.values()].map(({ alert }) => alert).filter(({ id }) => !this.threads.has(id));
  }

  /** Forgets all. Gives the letters that waited, and the alerts whose end the destination will not hear of. */
  discard(): { waiting: number; open: number } {
    const open = this.told.size;
    for (const id of this.told.keys()) this.journal.put(this.name, id, undefined);
    return { waiting: this.journal.trim(this.name, 0), open };
  }

  private knows(id: string): boolean {
    return this.told.has(id) || this.threads.has(id) || this.fresh.has(id);
  }

  private gravest(mayRepeat: boolean): Thread | undefined {
    let best: Thread | undefined;
    let refused: Thread | undefined;
    for (const thread of this.threads.values()) {
      if (thread.refusedAt !== undefined) refused ??= thread;
      else if (!best || thread.rank > best.rank) best = thread;
    }
    return best ?? (mayRepeat ? refused : undefined);
  }

  /** Takes an alert's first letter out, and notes what the destination now knows. */
  private finish(id: string, told: Told | undefined): void {
    const thread = this.threads.get(id);
    this.journal.atomically(() => {
      if (thread) this.remove(thread, 1);
      this.journal.put(this.name, id, told);
    });
    if (told) this.told.set(id, told);
    else this.told.delete(id);
  }

  private remove(thread: Thread, count: number): void {
    for (const { letter } of thread.letters.splice(0, count)) this.journal.remove(letter);
    this.waiting -= count;
    thread.refusedAt = undefined;
    if (thread.letters.length === 0) this.threads.delete(thread.id);
  }

  /** The least grave go first, and of those the ones that are over. Of an alert that the destination knows, the last word stays. */
  private trim(most: number): number {
    const before = this.waiting;
    const isOpen = ({ letters }: Thread): number => Number(letters.at(-1)?.alert.state !== 'close');
    for (const thread of [...this.threads.values()].sort((a, b) => a.rank - b.rank || isOpen(a) - isOpen(b))) {
      if (this.waiting <= most) break;
      if (thread !== this.tried) this.remove(thread, thread.letters.length - Number(this.told.has(thread.id)));
    }
    return before - this.waiting;
  }
}
