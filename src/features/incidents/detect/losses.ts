import { MINUTE } from '../../../base/time.js';
import type { RouteChange } from '../../map/known/route-change.js';
import type { LossRow } from '../findings.js';
import { LONGEST_FOLLOWED, SAME_INCIDENT_GAP } from '../following.js';
import { OUTAGE_GRACE } from '../measures.js';
import { addOnce, audienceOf, peerColumns, type Scene } from './scene.js';
import { CALM, type Visibility } from './visibility.js';

/** An origin is out when it loses half of its prefixes of one family within this time. */
const FALL = 5 * MINUTE;

/** What became of a lost prefix, from the gravest on. */
export const UNREACHABLE = 0;
export const COVERED = 1;
const OWN_COVERED = 2;
const TAKEN_OVER = 3;
/** It was lost while the origin was not out, and counts only if that follows. */
const PENDING = 4;

type Facts = {
  origin: number;
  family: number;
  start: number;
  /** The prefixes that it had at the start, and those that had just gone to other origins. */
  had: number;
  handedOver: number;
  audience: number | null;
  /** 0 until half of the prefixes are lost. */
  spells: number;
  downAt: number;
  end: number | null;
  secondsDown: number;
  mostDown: number;
  /** When the origin last gained a prefix that it had not lost. */
  gainedAt: number;
  peers: number[];
};

/** One origin's lost prefixes of one family: what became of each, and those that are lost now. */
type Loss = Facts & { lost: Map<number, number>; down: Set<number> };

/** The peers that have lately withdrawn an origin's routes of one family, and the prefixes that other origins took meanwhile. */
type Withdrawers = { key: number; at: number; peers: number[]; handedOver: number[] };

export type SavedLosses = {
  losses: (Facts & { lost: [number, number][]; down: number[] })[];
  withdrawers: Withdrawers[];
};

export const lossKey = (origin: number, family: number): number => 2 * origin + family;
const isOut = ({ spells, end }: Facts): boolean => spells > 0 && end === null;

/** Follows the origins that lose their prefixes. */
export class Losses {
  /** The origins whose outage changed, if a live reader wants them. */
  private changed: Set<number> | undefined;
  private readonly byKey = new Map<number, Loss>();
  private readonly byPrefix = new Map<number, Loss>();
  private readonly withdrawers = new Map<number, Withdrawers>();

  constructor(
    private readonly scene: Scene,
    private readonly visibility: Visibility,
    saved?: SavedLosses,
  ) {
    for (const one of saved?.withdrawers ?? []) this.withdrawers.set(one.key, one);
    for (const one of saved?.losses ?? []) {
      const loss = { ...one, lost: new Map(one.lost), down: new Set(one.down) };
      this.byKey.set(lossKey(loss.origin, loss.family), loss);
      for (const prefix of loss.down) this.byPrefix.set(prefix, loss);
    }
  }

  save(): SavedLosses {
    const losses = Array.from(this.byKey.values(), (loss) => ({ ...loss, lost: [...loss.lost], down: [...loss.down] }));
    return { losses, withdrawers: [...this.withdrawers.values()] };
  }

  addFromTable(prefix: number, routes: number, time: number): void {
    if (this.visibility.addFromTable(prefix, routes) === 'back') this.regain(prefix, time);
  }

  /** For a route that came or went. */
  change(change: RouteChange): void {
    const turn = this.visibility.change(change);
    if (change.origin === 0 && !change.isDropped) this.noteWithdrawer(change);
    if (turn === 'back') {
      const own = this.byKey.get(lossKey(change.origin, change.family));
      if (own !== undefined && !own.lost.has(change.prefix)) own.gainedAt = change.time;
      this.regain(change.prefix, change.time, change.origin);
    } else if (turn !== 'none') this.lose(change, turn === 'lost');
  }

  /** No route has changed from `since` to `now`. */
  tick(now: number, since: number): void {
    for (const [key, { at }] of this.withdrawers) if (now - at > CALM) this.withdrawers.delete(key);
    for (const loss of this.byKey.values()) {
      if (isOut(loss) && since - loss.gainedAt <= FALL) this.findReplaced(loss);
      // Covers go a little after the prefixes themselves.
      if (isOut(loss) && since - loss.downAt <= FALL) for (const prefix of loss.down) this.settle(loss, prefix);
      if (isOut(loss) && since - loss.downAt <= OUTAGE_GRACE) this.changed?.add(loss.origin);
      const lastsUntil = loss.end === null ? loss.downAt + LONGEST_FOLLOWED.outage : loss.end + SAME_INCIDENT_GAP;
      if (now > (loss.spells === 0 ? loss.start + FALL : lastsUntil)) this.close(loss, now);
    }
  }

  finish(now: number): void {
    for (const row of this.rows(now)) this.scene.addRow('origin_losses', row);
  }

  noteChanges(): void {
    this.changed = new Set(Array.from(this.byKey.values(), ({ origin }) => origin));
  }

  takeChanges(): number[] {
    const changed = [...(this.changed ?? [])];
    this.changed?.clear();
    return changed;
  }

  /** The rows that would be stored now. */
  rows(now: number): LossRow[] {
    return [...this.byKey.values()].filter((loss) => this.counts(loss, now)).map((loss) => this.row(loss, now));
  }

  /** For a route that went from one origin to another. */
  replace({ prefix, oldOrigin, family, time }: RouteChange): void {
    const { owners, origins } = this.scene.known;
    const fact = origins.find(prefix, oldOrigin);
    if (owners.routes(fact) === 0 && !owners.isDoubted(fact))
      this.withdrawersOf(lossKey(oldOrigin, family), time).handedOver.push(prefix);
  }

  private withdrawersOf(key: number, time: number): Withdrawers {
    const known = this.withdrawers.get(key) ?? { key, at: 0, peers: [], handedOver: [] };
    if (known.at === 0) this.withdrawers.set(key, known);
    known.at = time;
    return known;
  }

  private noteWithdrawer({ oldOrigin, family, peer, time }: RouteChange): void {
    const key = lossKey(oldOrigin, family);
    const loss = addOnce(this.withdrawersOf(key, time).peers, peer) ? this.byKey.get(key) : undefined;
    if (loss !== undefined && isOut(loss) && addOnce(loss.peers, peer)) this.changed?.add(oldOrigin);
  }

  private lose({ prefix, family, oldOrigin: origin, time }: RouteChange, wasStable: boolean): void {
    if (this.scene.scope?.origins.includes(origin >>> 0) === false) return;
    const key = lossKey(origin, family);
    let loss = this.byKey.get(key);
    if (!wasStable && !loss?.lost.has(prefix)) return;
    const { owners, origins } = this.scene.known;
    const fact = origins.find(prefix, origin);
    // The end of a hijack is no outage of the hijacker.
    if (owners.isDoubted(fact) || origins.covers.isTooShort(prefix)) return;
    if (loss === undefined) {
      const had = origins.prefixCount(origin, family) + Number(owners.routes(fact) === 0);
      const facts = {
        origin,
        family,
        start: time,
        had,
        audience: null,
        spells: 0,
        downAt: time,
        end: null,
        secondsDown: 0,
      };
      const isGone = (one: number): boolean => one !== prefix && owners.routes(origins.find(one, origin)) === 0;
      const handedOver = new Set(this.withdrawers.get(key)?.handedOver.filter(isGone)).size;
      loss = { ...facts, handedOver, mostDown: 0, gainedAt: 0, peers: [], lost: new Map(), down: new Set() };
      this.byKey.set(key, loss);
    }
    loss.lost.set(prefix, loss.lost.get(prefix) ?? PENDING);
    loss.down.add(prefix);
    loss.mostDown = Math.max(loss.mostDown, loss.down.size);
    this.byPrefix.set(prefix, loss);
    if (!isOut(loss) && 2 * loss.down.size < loss.had) return;
    for (const peer of this.withdrawers.get(key)?.peers ?? []) addOnce(loss.peers, peer);
    this.changed?.add(origin);
    if (isOut(loss)) {
      this.settle(loss, prefix);
      return;
    }
    loss.audience ??= audienceOf(this.scene, family);
    loss.downAt = loss.spells++ === 0 ? loss.start : time;
    loss.end = null;
    for (const [one, fate] of loss.lost)
      if ((loss.spells === 1 || fate === PENDING) && !loss.down.has(one)) loss.lost.delete(one);
    for (const one of loss.down) this.settle(loss, one);
  }

  /** An outage ends when more than half of the lost prefixes are back, and the origin is no longer out. */
  private regain(prefix: number, time: number, origin?: number): void {
    const loss = this.byPrefix.get(prefix);
    if (loss === undefined) return;
    this.byPrefix.delete(prefix);
    loss.down.delete(prefix);
    if (origin !== undefined && origin !== loss.origin && time - loss.downAt <= FALL) loss.lost.set(prefix, TAKEN_OVER);
    if (loss.spells > 0) this.changed?.add(loss.origin);
    if (!isOut(loss) || 2 * loss.down.size >= Math.min(loss.lost.size, loss.had)) return;
    loss.end = time;
    loss.secondsDown += time - loss.downAt;
  }

  /** A prefix is back too when the origin has announced others in its place. If that was soon, it was never unreachable. */
  private findReplaced(loss: Loss): void {
    const { origin, gainedAt, downAt, spells, lost } = loss;
    for (const prefix of loss.down) {
      if (lost.get(prefix) === OWN_COVERED || this.fateOf(prefix, origin) !== OWN_COVERED) continue;
      if (spells === 1 && gainedAt - downAt <= FALL) lost.set(prefix, OWN_COVERED);
      this.regain(prefix, Math.max(gainedAt, downAt));
    }
  }

  /** A prefix keeps its gravest fate. */
  private settle(loss: Loss, prefix: number): void {
    const fate = this.fateOf(prefix, loss.origin);
    if (fate >= (loss.lost.get(prefix) as number)) return;
    loss.lost.set(prefix, fate);
    this.changed?.add(loss.origin);
  }

  private fateOf(prefix: number, origin: number): number {
    const { owners, origins } = this.scene.known;
    const isOwn = (other: number): boolean =>
      this.visibility.isUp(other) && owners.routes(origins.find(other, origin)) > 0;
    let fate = UNREACHABLE;
    for (let cover = origins.covers.around(prefix); cover !== 0; cover = origins.covers.around(cover)) {
      if (isOwn(cover)) return OWN_COVERED;
      if (this.visibility.isUp(cover)) fate = COVERED;
    }
    return origins.covers.isFilled(prefix, isOwn) ? OWN_COVERED : fate;
  }

  private counts(loss: Facts, now: number): boolean {
    return loss.spells > 0 && (loss.end ?? now) >= this.scene.countFrom;
  }

  private close(loss: Loss, now: number): void {
    if (this.counts(loss, now)) this.scene.addRow('origin_losses', this.row(loss, now));
    this.byKey.delete(lossKey(loss.origin, loss.family));
    for (const prefix of loss.down) this.byPrefix.delete(prefix);
  }

  private row(loss: Loss, now: number): LossRow {
    const { prefixes } = this.scene;
    const { end } = loss;
    const lost = [...loss.lost]
      .filter(([, fate]) => fate !== PENDING)
      .sort(([a, one], [b, other]) => one - other || prefixes.length(a) - prefixes.length(b) || prefixes.compare(a, b));
    const count = (wanted: number): number => lost.filter(([, fate]) => fate === wanted).length;
    return {
      origin_asn: loss.origin >>> 0,
      start: loss.start,
      end,
      seen_until: end ?? now,
      spells: loss.spells,
      seconds_down: loss.secondsDown + (end === null ? now - loss.downAt : 0),
      had: Math.max(loss.had + loss.handedOver, lost.length),
      lost: lost.length,
      most_down: loss.mostDown,
      unreachable: count(UNREACHABLE),
      own_covered: count(OWN_COVERED),
      taken_over: count(TAKEN_OVER),
      audience: loss.audience,
      ...peerColumns(this.scene, loss.peers),
      prefix_list: lost.map(([prefix]) => prefixes.text(prefix)).join(' '),
    };
  }
}
