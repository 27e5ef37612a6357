import { grown } from '../../../base/grow.js';
import { MINUTE } from '../../../base/time.js';
import { PairMap } from '../../../engine/tables/pair-map.js';
import { packList, type SurgeLists, type SurgeRow } from '../findings.js';
import { LONGEST_FOLLOWED } from '../following.js';
import { type Change, MOST_HOPS, TRANSFERRED, UPDATED } from './events.js';
import { IN_TABLE } from './pair-times.js';
import type { Scene } from './scene.js';
import { ANY_RECEIVER, addToSketch, makeRoom, sketchHas } from './sketch.js';
import { type SavedSurge, Surge } from './surge.js';

/** A link surges when this many origins appear behind it within this time, with no longer pause than this. */
export const FEWEST_ORIGINS = 50;
const RISE = 10 * MINUTE;
const PAUSE = 2 * MINUTE;
/** A surge that has ended may return within this time. */
const LINGER = 10 * MINUTE;
/** An AS with no more neighbours than this is small. A sender is far smaller if the receiver has so many times its. */
const FEW_NEIGHBOURS = 10;
const FAR_SMALLER = 4;

const NO_SURGE = -1;

/** Learns the links of each path, and follows those behind which many origins are suddenly new. */
export class Surges {
  /** Whether a followed surge has changed, for a live reader. */
  private changed = true;
  private all: Surge[] = [];
  private followed: Surge[] = [];
  /** By link, one more than the surge's place in `all`. */
  private places = new PairMap();
  /** For each prefix and each peer, a bit for each followed surge that has had it. Beyond 32, surges share bits. */
  private prefixMarks: Int32Array = new Int32Array(0);
  private peerMarks: Int32Array = new Int32Array(0);
  /** By the sender's place in the path that was last learned, the surge that it is part of. */
  private readonly crossed = new Int32Array(MOST_HOPS);
  private crossesAny = false;

  constructor(
    private readonly scene: Scene,
    saved: SavedSurge[] = [],
  ) {
    this.keep(saved.map(Surge.load));
  }

  save(): SavedSurge[] {
    return this.all.map((surge) => surge.save());
  }

  /** Call it for each path that differs from the last, before `change`. */
  learn(change: Change): void {
    const { topology } = this.scene;
    const { hops, length, origin, why } = change;
    const time = why === TRANSFERRED ? IN_TABLE : change.time;
    this.crossesAny = false;
    if (length < 2) return;
    const sketch = topology.sketchOf(origin, time);
    for (let at = 1; at < length; at++) {
      this.crossed[at] = NO_SURGE;
      if (sketchHas(topology.sketches, sketch, hops[at - 1], hops[at])) continue;
      const isSurging = at < length - 1 && why !== TRANSFERRED && this.join(change, at, sketch);
      if (!isSurging) this.remember(sketch, hops[at - 1], hops[at]);
      topology.addLink(hops[at - 1], hops[at], time);
    }
  }

  change(change: Change): void {
    const { prefix, peer } = change;
    const mayLeave = change.oldOrigin !== 0 && peer < this.peerMarks.length && prefix < this.prefixMarks.length;
    const marks = mayLeave ? this.peerMarks[peer] && this.peerMarks[peer] & this.prefixMarks[prefix] : 0;
    for (let rest = marks; rest !== 0; rest &= rest - 1) {
      const lowestBit = 31 - Math.clz32(rest & -rest);
      for (let i = lowestBit; i < this.followed.length; i += 32) {
        const surge = this.followed[i];
        if (!change.crosses(surge.facts.receiver, surge.facts.sender) && surge.remove(change)) this.changed = true;
      }
    }
    if (!this.crossesAny) return;
    for (let at = 1; at < change.length - 1; at++) {
      if (this.crossed[at] === NO_SURGE) continue;
      const surge = this.all[this.crossed[at]];
      surge.add(change, at);
      if (!surge.isFollowed) continue;
      this.mark(prefix, peer, surge.place);
      this.changed = true;
    }
  }

  tick(now: number): void {
    const kept = this.all.filter((surge) => {
      const { start, grownAt, end, receiver, sender } = surge.facts;
      const isOver = surge.isFollowed
        ? now - start > LONGEST_FOLLOWED.leak || (end !== null && now - end > LINGER)
        : now - start > RISE || now - grownAt > PAUSE;
      if (!isOver) return true;
      if (surge.isFollowed) this.store(surge, now);
      // A surge that came and went teaches nothing, so that the same leak is found again.
      if (end !== null) return false;
      for (const origin of surge.origins) this.remember(this.scene.topology.sketchOf(origin, now), receiver, sender);
      return false;
    });
    if (kept.length < this.all.length) this.keep(kept);
  }

  finish(now: number): void {
    for (const surge of this.all) if (surge.isFollowed) this.store(surge, now);
  }

  takeChanges(): boolean {
    const { changed } = this;
    this.changed = false;
    return changed;
  }

  /** The rows that would be stored now. */
  rows(now: number): (SurgeRow & SurgeLists)[] {
    return this.followed.map((surge) => surge.row(this.scene, now));
  }

  /** Adds the path's origin to the surge on a link, unless the link is of no interest. */
  private join(change: Change, at: number, sketch: number): boolean {
    const { hops, origin, time } = change;
    const { topology } = this.scene;
    const receiver = hops[at - 1];
    const sender = hops[at];
    let place = this.places.get(receiver, sender) - 1;
    if (place === NO_SURGE) {
      const receiverNeighbours = topology.neighbours(receiver);
      const senderNeighbours = topology.neighbours(sender);
      if (!this.mayLeak(change, receiver, receiverNeighbours, senderNeighbours)) return false;
      const sizes = { receiverNeighbours, senderNeighbours, foreignOrigins: 0, sureRoutes: 0 };
      place = this.all.push(new Surge({ receiver, sender, start: time, grownAt: time, end: null, ...sizes })) - 1;
      this.places.set(receiver, sender, place + 1);
    }
    const surge = this.all[place];
    if (!surge.origins.has(origin)) {
      if (surge.isFollowed && surge.facts.end === null && time - surge.facts.grownAt > RISE) return false;
      surge.origins.add(origin);
      surge.facts.grownAt = time;
      if (!sketchHas(topology.sketches, sketch, ANY_RECEIVER, sender)) surge.facts.foreignOrigins++;
      if (surge.origins.size === FEWEST_ORIGINS) {
        surge.follow();
        this.markAll(surge, this.followed.push(surge) - 1);
      }
    }
    this.crossed[at] = place;
    this.crossesAny = true;
    return true;
  }

  /**
   * A sender that is larger than the receiver is taken as its provider, which may pass it anything. Without a starting
   * table most links seem to surge as they are learned, so the sender must then be far smaller, or small and surely new.
   */
  private mayLeak({ why, time }: Change, receiver: number, receiverSize: number, senderSize: number): boolean {
    if (senderSize > Math.max(receiverSize, FEW_NEIGHBOURS)) return false;
    const { topology } = this.scene;
    if (FAR_SMALLER * Math.max(senderSize, 2) <= receiverSize || topology.seenBy(receiver, IN_TABLE)) return true;
    return senderSize <= FEW_NEIGHBOURS && why === UPDATED && topology.seenBy(receiver, time - RISE);
  }

  private remember(sketch: number, receiver: number, sender: number): void {
    const { sketches } = this.scene.topology;
    makeRoom(sketches, sketch, receiver, sender);
    addToSketch(sketches, sketch, receiver, sender);
  }

  private keep(surges: Surge[]): void {
    this.all = surges;
    this.places = new PairMap();
    for (const [place, { facts }] of surges.entries()) this.places.set(facts.receiver, facts.sender, place + 1);
    const followed = surges.filter((surge) => surge.isFollowed);
    if (followed.length === this.followed.length) return;
    this.followed = followed;
    this.prefixMarks.fill(0, 0, this.scene.prefixes.size);
    this.peerMarks.fill(0);
    for (const [place, surge] of followed.entries()) this.markAll(surge, place);
  }

  private markAll(surge: Surge, place: number): void {
    const { routes } = surge;
    surge.place = place;
    for (let at = 0; at < routes.length; at += 3) this.mark(routes[at], routes[at + 1], place);
  }

  private mark(prefix: number, peer: number, place: number): void {
    if (prefix >= this.prefixMarks.length) this.prefixMarks = grown(this.prefixMarks, prefix + 1);
    if (peer >= this.peerMarks.length) this.peerMarks = grown(this.peerMarks, peer + 1);
    this.prefixMarks[prefix] |= 1 << place;
    this.peerMarks[peer] |= 1 << place;
  }

  private store(surge: Surge, now: number): void {
    if ((surge.facts.end ?? now) < this.scene.countFrom) return;
    const { originList, prefixList, ...row } = surge.row(this.scene, now);
    this.scene.addRow('link_surges', {
      ...row,
      origin_list: packList(originList()),
      prefix_list: packList(prefixList()),
    });
  }
}
