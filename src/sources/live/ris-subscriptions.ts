/** What to ask RIS Live for, and what it has agreed to. */
import { isObject } from '../../formats/text/fields.js';
import { Backoff } from './backoff.js';

/** What to subscribe to. */
export interface RisTargets {
  /** With their more-specifics and less-specifics. */
  prefixes: readonly string[];
  /** Without them. */
  exactPrefixes: readonly string[];
  /** `64500` for the paths with that AS, and `64500$` for those that end in it. */
  paths: readonly string[];
}

export interface RisRequest {
  type: 'ris_subscribe' | 'ris_unsubscribe';
  filter: object;
}

export interface RetryTiming {
  firstRetryMs: number;
  longestRetryMs: number;
  /** A subscription that has no answer for this long was refused. */
  answerMs: number;
}

interface Subscription {
  /** The field of the filter, and what it holds. Only prefixes go several to one. */
  field: 'prefix' | 'exact' | 'path' | 'type';
  values: string[];
  /** The filter that it narrows. That is ended only just before this one is sent, so that nothing is missed. */
  replaces?: object;
  state: 'waiting' | 'sent' | 'accepted';
  /** When it may be sent, or else when it was. */
  at: number;
  isRefused: boolean;
  /** It is a part of a list whose refusal has been told. */
  isPart: boolean;
  backoff: Backoff;
}

/** After this many refusals with nothing accepted, the fault is the service's. */
const REFUSALS_OF_BUSY_SERVICE = 3;
const PREFIXES_IN_A_MESSAGE = 200;
/** The service's messages have had both types, and clients still ask for the older. Either one is enough. */
const PEER_STATE_TYPES = ['RIS_PEER_STATE', 'STATE'];

function filterOf({ field, values }: Subscription): object {
  const value = values.length === 1 ? values[0] : values;
  if (field === 'exact') return { prefix: value, moreSpecific: false, lessSpecific: false };
  return field === 'prefix' ? { prefix: value, moreSpecific: true, lessSpecific: true } : { [field]: value };
}

function nameOf({ field, values: [first, ...more] }: Subscription): string {
  if (field === 'type') return 'the states of the peers';
  if (field === 'path') return `AS${Number.parseInt(first, 10)}`;
  return more.length === 0 ? first : `${first} and ${more.length} more`;
}

/** It outlasts a connection, since the service may close one over a subscription that it refuses. */
export class Subscriptions {
  private all: Subscription[] = [];
  /** Filters that the service has, and that are no longer wanted. */
  private unwanted: object[] = [];
  /** Those in a row while nothing is accepted, and the pause that they put before any subscription. */
  private refusals = 0;
  private pausedUntil = 0;
  private readonly pauses: Backoff;

  constructor(
    private readonly timing: RetryTiming,
    private readonly onRefusal: (what: string, why: string) => void,
  ) {
    this.pauses = new Backoff(timing.firstRetryMs, timing.longestRetryMs);
  }

  retarget({ prefixes, exactPrefixes, paths }: RisTargets): void {
    this.want('prefix', prefixes, PREFIXES_IN_A_MESSAGE);
    this.want('type', PEER_STATE_TYPES, 1);
    this.want('path', paths, 1);
    this.want('exact', exactPrefixes, PREFIXES_IN_A_MESSAGE);
  }

  /** A new connection has none. */
  restart(): void {
    this.unwanted = [];
    for (const one of this.all) {
      one.state = 'waiting';
      one.replaces = undefined;
    }
  }

  /** What to send now. Those that were refused hold up the others only while none is accepted. */
  next(): RisRequest[] {
    const now = performance.now();
    for (const one of this.unanswered()) if (now - one.at > this.timing.answerMs) this.refuse(one, 'it gave no answer');
    if (now < this.pausedUntil) return [];
    const hasStates = this.all.some(({ field, state }) => field === 'type' && state === 'accepted');
    const due = this.all.filter(({ state, at }) => state === 'waiting' && at <= now);
    // The plainest subscription is the best test of whether the service takes any.
    const probe = this.isBusy ? due.find(({ field, isRefused }) => field === 'type' && !isRefused) : undefined;
    const longestDue = due.toSorted((a, b) => a.at - b.at);
    const chosen =
      probe ?? due.find((one) => !one.isRefused) ?? longestDue.find(({ field }) => !(field === 'type' && hasStates));
    const ended = chosen ? chosen.replaces : this.unwanted.shift();
    const requests: RisRequest[] = ended ? [{ type: 'ris_unsubscribe', filter: ended }] : [];
    if (!chosen) return requests;
    chosen.replaces = undefined;
    chosen.state = 'sent';
    chosen.at = now;
    return [...requests, { type: 'ris_subscribe', filter: filterOf(chosen) }];
  }

  /** Takes the data of a `ris_subscribe_ok`, which should repeat the filter. Failing that, answers come in order. */
  accepted(data: unknown): void {
    const echo = isObject(data) && isObject(data.subscription) ? data.subscription : {};
    const isNamed = ({ field, values }: Subscription): boolean =>
      String(echo[field === 'exact' ? 'prefix' : field]) === String(values);
    const named = this.unanswered().find(isNamed) ?? this.all.find(isNamed);
    const one = named ?? this.unanswered().at(0);
    if (!one) return;
    one.state = 'accepted';
    one.isRefused = false;
    one.backoff.reset();
    this.refusals = 0;
    this.pausedUntil = 0;
    this.pauses.reset();
  }

  /**
   * An error does not say what it is about, so it is taken for the answer to the oldest open subscription. Gives
   * whether it is harmless, as the refusal of one of the two names for the peers' states is.
   */
  failed(why: string): boolean {
    const one = this.unanswered().at(0);
    if (!one) return false;
    const isHarmless = this.refuse(one, why);
    if (one.values.length > 1 && this.isAnyAccepted) this.split(one);
    return isHarmless;
  }

  get isAnyAccepted(): boolean {
    return this.all.some(({ state }) => state === 'accepted');
  }

  private get isBusy(): boolean {
    return this.refusals >= REFUSALS_OF_BUSY_SERVICE;
  }

  private refuse(one: Subscription, why: string): boolean {
    one.state = 'waiting';
    one.isRefused = true;
    one.at = performance.now() + one.backoff.nextMs();
    if (!this.isAnyAccepted) this.refusals++;
    if (this.isBusy) this.pausedUntil = performance.now() + this.pauses.nextMs();
    if (this.refusals === REFUSALS_OF_BUSY_SERVICE) this.onRefusal('all that was asked for so far', why);
    if (one.field === 'type' && this.all.some((other) => other.field === 'type' && !other.isRefused)) return true;
    if (!this.isBusy && !(one.isPart && one.values.length > 1)) this.onRefusal(nameOf(one), why);
    return false;
  }

  /** The list may be too long, or one prefix may be the cause, and that must not keep the others out. */
  private split(one: Subscription): void {
    const { field, values, at } = one;
    const half = Math.ceil(values.length / 2);
    const halves = [values.slice(0, half), values.slice(half)].map((part) => ({
      ...this.make(field, part),
      at,
      isPart: true,
    }));
    this.all.splice(this.all.indexOf(one), 1, ...halves);
  }

  private unanswered(): Subscription[] {
    return this.all.filter(({ state }) => state === 'sent').sort((a, b) => a.at - b.at);
  }

  private want(field: Subscription['field'], values: readonly string[], mostInOne: number): void {
    const lacking = new Set(values);
    this.all = this.all.flatMap((one) => {
      if (one.field !== field) return one;
      const kept = one.values.filter((value) => lacking.delete(value));
      // Exact prefixes come and go all the time, so their list stays for as long as one of them is wanted.
      if (kept.length === one.values.length || (field === 'exact' && kept.length > 0)) return one;
      const replaces = one.state === 'waiting' ? one.replaces : filterOf(one);
      if (kept.length > 0) return { ...this.make(field, kept), replaces };
      if (replaces) this.unwanted.push(replaces);
      return [];
    });
    const added = [...lacking];
    for (let at = 0; at < added.length; at += mostInOne) {
      const one = this.make(field, added.slice(at, at + mostInOne));
      const same = JSON.stringify(filterOf(one));
      // Ending the old one later would end this one too.
      const old = this.unwanted.findIndex((filter) => JSON.stringify(filter) === same);
      if (old >= 0) [one.replaces] = this.unwanted.splice(old, 1);
      this.all.push(one);
    }
  }

  private make(field: Subscription['field'], values: string[]): Subscription {
    const backoff = new Backoff(this.timing.firstRetryMs, this.timing.longestRetryMs);
    return { field, values, state: 'waiting', at: 0, isRefused: false, isPart: false, backoff };
  }
}
