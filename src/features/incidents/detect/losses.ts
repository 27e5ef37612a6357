import { MINUTE } from '../../../base/time.js';
import type { LossRow } from '../findings.js';
import { LONGEST_FOLLOWED, SAME_INCIDENT_GAP } from '../following.js';
import { type Change, DROPPED } from './events.js';
import { addOnce, peerAsns, type Scene } from './scene.js';
import { Visibility } from './visibility.js';

/** An origin is out when it loses half of its prefixes within this time. */
const FALL = 5 * MINUTE;

type Facts = {
  origin: number;
  start: number;
  had: number;
  /** 0 until half of the prefixes are lost. */
  spells: number;
  downAt: number;
  end: number | null;
  secondsDown: number;
  peers: number[];
};

/** One origin's lost prefixes: all of them, those that are lost now, and those that nothing covered. */
type Loss<Prefixes> = Facts & { lost: Prefixes; down: Prefixes; unreachable: Prefixes };

export type SavedLosses = { visibility: Int32Array; losses: Loss<number[]>[]; withdrawers: Withdrawers[] };

/** The peers that have withdrawn an origin's routes since a time. */
type Withdrawers = { origin: number; at: number; peers: number[] };

/** Follows the origins that lose their prefixes. */
export class Losses {
  /** The origins whose outage changed, if a live reader wants them. */
  private changed: Set<number> | undefined;
  private readonly visibility: Visibility;
  private readonly byOrigin = new Map<number, Loss<Set<number>>>();
  private readonly byPrefix = new Map<number, number>();
  private readonly withdrawers = new Map<number, Withdrawers>();

  constructor(
    private readonly scene: Scene,
    saved?: SavedLosses,
  ) {
    this.visibility = new Visibility(saved?.visibility);
    for (const one of saved?.withdrawers ?? []) this.withdrawers.set(one.origin, one);
    for (const { lost, down, unreachable, ...facts } of saved?.losses ?? []) {
      const sets = { lost: new Set(lost), down: new Set(down), unreachable: new Set(unreachable) };
      this.byOrigin.set(facts.origin, { ...facts, ...sets });
      for (const prefix of down) this.byPrefix.set(prefix, facts.origin);
    }
  }

  save(): SavedLosses {
    const losses = Array.from(this.byOrigin.values(), (loss) => ({
      ...loss,
      lost: [...loss.lost],
      down: [...loss.down],
      unreachable: [...loss.unreachable],
    }));
    return {
      visibility: this.visibility.save(this.scene.prefixes.size),
      losses,
      withdrawers: [...this.withdrawers.values()],
    };
  }

  addFromTable(prefix: number, routes: number, time: number): void {
    if (this.visibility.addFromTable(prefix, routes) === 'back') this.regain(prefix, time);
  }

  /** For a route that came or went. Call it before the claims hear of it. */
  change(change: Change): void {
    const turn = this.visibility.change(change);
    if (change.origin === 0 && change.why !== DROPPED) this.noteWithdrawer(change);
    if (turn === 'back') this.regain(change.prefix, change.time);
    else if (turn !== 'none') this.lose(change, turn === 'lost');
  }

  tick(now: number): void {
    for (const [origin, { at }] of this.withdrawers) if (now - at > FALL) this.withdrawers.delete(origin);
    for (const loss of this.byOrigin.values()) {
      if (loss.spells > 0 && loss.end === null && now - loss.downAt <= FALL) this.findUnreachable(loss);
      const lastsUntil = loss.end === null ? loss.downAt + LONGEST_FOLLOWED.outage : loss.end + SAME_INCIDENT_GAP;
      if (now > (loss.spells === 0 ? loss.start + FALL : lastsUntil)) this.close(loss, now);
    }
  }

  finish(now: number): void {
    for (const loss of this.byOrigin.values()) {
      if (!this.counts(loss, now)) continue;
      const uncovered = loss.end === null ? [...loss.down].filter((prefix) => !this.isCovered(prefix)) : [];
      const unreachable = new Set([...loss.unreachable, ...uncovered]);
      this.scene.addRow('origin_losses', this.row({ ...loss, unreachable }, now));
    }
  }

  noteChanges(): void {
    this.changed = new Set(this.byOrigin.keys());
  }

  takeChanges(): number[] {
    const changed = [...(this.changed ?? [])];
    this.changed?.clear();
    return changed;
  }

  /** The rows that would be stored now. */
  rows(now: number): LossRow[] {
    return [...this.byOrigin.values()].filter((loss) => this.counts(loss, now)).map((loss) => this.row(loss, now));
  }

  private noteWithdrawer({ oldOrigin: origin, peer, time }: Change): void {
    const known = this.withdrawers.get(origin);
    if (known === undefined) this.withdrawers.set(origin, { origin, at: time, peers: [peer] });
    else {
      known.at = time;
      if (addOnce(known.peers, peer)) this.addLatePeer(origin, peer);
    }
  }

  private addLatePeer(origin: number, peer: number): void {
    const loss = this.byOrigin.get(origin);
    if (loss !== undefined && loss.spells > 0 && loss.end === null && addOnce(loss.peers, peer))
      this.changed?.add(origin);
  }

  private lose({ prefix, oldOrigin: origin, time }: Change, wasStable: boolean): void {
    let loss = this.byOrigin.get(origin);
    if (!wasStable && !loss?.lost.has(prefix)) return;
    // The end of a hijack is no outage of the hijacker.
    const { claims } = this.scene;
    if (claims.isSuspect(claims.find(prefix, origin))) return;
    if (loss === undefined) {
      const had = this.scene.topology.prefixes(origin);
      const facts = { origin, start: time, had, spells: 0, downAt: time, end: null, secondsDown: 0, peers: [] };
      loss = { ...facts, lost: new Set(), down: new Set(), unreachable: new Set() };
      this.byOrigin.set(origin, loss);
    }
    loss.lost.add(prefix);
    loss.down.add(prefix);
    this.byPrefix.set(prefix, origin);
    const isOut = loss.spells > 0 && loss.end === null;
    if (!isOut && 2 * loss.down.size < loss.had) return;
    for (const peer of this.withdrawers.get(origin)?.peers ?? []) addOnce(loss.peers, peer);
    this.changed?.add(origin);
    if (isOut) {
      if (!this.isCovered(prefix)) loss.unreachable.add(prefix);
      return;
    }
    loss.downAt = loss.spells++ === 0 ? loss.start : time;
    loss.end = null;
    this.findUnreachable(loss);
  }

  /** An outage ends when more than half of the lost prefixes are back, and the origin is no longer out. */
  private regain(prefix: number, time: number): void {
    const loss = this.byOrigin.get(this.byPrefix.get(prefix) ?? 0);
    if (loss === undefined) return;
    this.byPrefix.delete(prefix);
    loss.down.delete(prefix);
    if (loss.spells === 0 || loss.end !== null || 2 * loss.down.size >= Math.min(loss.lost.size, loss.had)) return;
    loss.end = time;
    loss.secondsDown += time - loss.downAt;
    this.changed?.add(loss.origin);
  }

  private findUnreachable(loss: Loss<Set<number>>): void {
    const before = loss.unreachable.size;
    for (const prefix of loss.down) if (!this.isCovered(prefix)) loss.unreachable.add(prefix);
    if (loss.unreachable.size > before) this.changed?.add(loss.origin);
  }

  private isCovered(prefix: number): boolean {
    const { covers } = this.scene.claims;
    let cover = covers.around(prefix);
    while (cover !== 0 && !this.visibility.isUp(cover)) cover = covers.around(cover);
    return cover !== 0;
  }

  private counts(loss: Facts, now: number): boolean {
    return loss.spells > 0 && (loss.end ?? now) >= this.scene.countFrom;
  }

  private close(loss: Loss<Set<number>>, now: number): void {
    if (this.counts(loss, now)) this.scene.addRow('origin_losses', this.row(loss, now));
    this.byOrigin.delete(loss.origin);
    for (const prefix of loss.down) this.byPrefix.delete(prefix);
  }

  private row(loss: Loss<Set<number>>, now: number): LossRow {
    const { prefixes } = this.scene;
    const { end, lost, unreachable } = loss;
    const gravestFirst = (a: number, b: number): number =>
      Number(unreachable.has(b)) - Number(unreachable.has(a)) ||
      prefixes.length(a) - prefixes.length(b) ||
      prefixes.compare(a, b);
    return {
      origin_asn: loss.origin >>> 0,
      start: loss.start,
      end,
      seen_until: end ?? now,
      spells: loss.spells,
      seconds_down: loss.secondsDown + (end === null ? now - loss.downAt : 0),
      had: Math.max(loss.had, lost.size),
      lost: lost.size,
      unreachable: unreachable.size,
      peer_asns: peerAsns(this.scene, loss.peers),
      prefix_list: [...lost]
        .sort(gravestFirst)
        .map((prefix) => prefixes.text(prefix))
        .join(' '),
    };
  }
}
