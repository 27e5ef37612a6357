/** What to ask RIS Live for, and what it has agreed to. */
import { isObject } from '../../formats/text/fields.js';
import { Backoff } from './backoff.js';

/** What to subscribe to. The list of prefixes may grow. */
export interface RisTargets {
  prefixes: readonly string[];
  originAsns: number[];
}

export interface RetryTiming {
  firstRetryMs: number;
  longestRetryMs: number;
  /** A subscription that has no answer for this long was refused. */
  answerMs: number;
}

interface Subscription {
  /** The field of the filter, and what it holds. Only `prefix` takes several values. */
  field: 'prefix' | 'path' | 'type';
  values: string[];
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
  return field === 'prefix' ? { prefix: value, moreSpecific: true, lessSpecific: true } : { [field]: value };
}

function nameOf({ field, values: [first, ...more] }: Subscription): string {
  if (field === 'type') return 'the states of the peers';
  if (field === 'path') return `AS${Number.parseInt(first, 10)}`;
  return more.length === 0 ? first : `${first} and ${more.length} more`;
}

/** It outlasts a connection, since the service may close one over a subscription that it refuses. */
export class Subscriptions {
  private readonly all: Subscription[];
  private prefixesTaken = 0;
  /** Those in a row while nothing is accepted, and the pause that they put before any subscription. */
  private refusals = 0;
  private pausedUntil = 0;
  private readonly pauses: Backoff;

  constructor(
    private readonly targets: RisTargets,
    private readonly timing: RetryTiming,
    private readonly onRefusal: (what: string, why: string) => void,
  ) {
    this.pauses = new Backoff(timing.firstRetryMs, timing.longestRetryMs);
    this.all = [
      ...this.ofNewPrefixes(),
      ...PEER_STATE_TYPES.map((type) => this.make('type', [type])),
      ...targets.originAsns.map((asn) => this.make('path', [`${asn}$`])),
    ];
  }

  /** A new connection has none. */
  restart(): void {
    for (const one of this.all) one.state = 'waiting';
  }

  /** The filter to send now, if there is one. Those that were refused hold up the others only while none is accepted. */
  next(): object | undefined {
    const now = performance.now();
    for (const one of this.unanswered()) if (now - one.at > this.timing.answerMs) this.refuse(one, 'it gave no answer');
    this.all.push(...this.ofNewPrefixes());
    if (now < this.pausedUntil) return undefined;
    const hasStates = this.all.some(({ field, state }) => field === 'type' && state === 'accepted');
    const due = this.all.filter(({ state, at }) => state === 'waiting' && at <= now);
    // The plainest subscription is the best test of whether the service takes any.
    const probe = this.isBusy ? due.find(({ field, isRefused }) => field === 'type' && !isRefused) : undefined;
    const longestDue = due.toSorted((a, b) => a.at - b.at);
    const chosen =
      probe ?? due.find((one) => !one.isRefused) ?? longestDue.find(({ field }) => !(field === 'type' && hasStates));
    if (!chosen) return undefined;
    chosen.state = 'sent';
    chosen.at = now;
    return filterOf(chosen);
  }

  /** Takes the data of a `ris_subscribe_ok`, which should repeat the filter. Failing that, answers come in order. */
  accepted(data: unknown): void {
    const echo = isObject(data) && isObject(data.subscription) ? data.subscription : {};
    const named = this.all.find(({ field, values }) => String(echo[field]) === String(values));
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

  private get isAnyAccepted(): boolean {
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

  private ofNewPrefixes(): Subscription[] {
    const made: Subscription[] = [];
    while (this.prefixesTaken < this.targets.prefixes.length) {
      const values = this.targets.prefixes.slice(this.prefixesTaken, this.prefixesTaken + PREFIXES_IN_A_MESSAGE);
      this.prefixesTaken += values.length;
      made.push(this.make('prefix', values));
    }
    return made;
  }

  private make(field: Subscription['field'], values: string[]): Subscription {
    const backoff = new Backoff(this.timing.firstRetryMs, this.timing.longestRetryMs);
    return { field, values, state: 'waiting', at: 0, isRefused: false, isPart: false, backoff };
  }
}
