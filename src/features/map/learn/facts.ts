import { grown } from '../../../base/grow.js';
import { PairMap } from '../../../engine/tables/pair-map.js';
import { emptySlots, mixPair, slotsFor } from '../../../formats/bgp/hash.js';
import { LASTING, REMEMBERED } from '../normal.js';

/** A fact's words: three of its key, and then these. The times are those of the stored columns, with 0 for none. */
const ROUTES = 3;
export const FIRST_SEEN = 4;
export const LAST_SEEN = 5;
export const SINCE = 6;
export const UNTIL = 7;
export const FIRST_UNTIL = 8;
export const SECONDS = 9;
/** The number of its row, above the flags. A word of 0 marks a free place. */
export const STATE = 10;
/** What the detector's view of it rests on, as flags. No row has them. */
const STANDING = 11;
/** A bit for each of the first peers, by index. The bits of later peers are kept apart. */
export const PEERS = 12;
export const PEER_WORDS = 2;
export const STRIDE = PEERS + PEER_WORDS;

export const IN_TABLE = 1;
export const HAS_LASTED = 2;
/** Its row is out of date. */
const CHANGED = 4;
/** Its row is being written, as it was at the checkpoint. */
const AWAITED = 8;
export const FLAG_BITS = 4;

/** It has lasted, or was taken for usual. This outlives the row, which begins anew when counting starts. */
const VOUCHED = 1;
/** It came as part of an incident, so it is not usual however long it lasts. */
const DOUBTED = 2;
/** It was normal in the map that the trace started from. */
const INHERITED = 4;
/** Above those flags, how many findings it has been part of. */
const FINDINGS_SHIFT = 3;

export type SavedFacts = { words: Int32Array; numbers: number; laterPeers: Int32Array; peerWords: number };

/** One collector's owners, links or transits: how many routes have each, and since when. A fact is the offset of its words. */
export class Facts {
  words: Int32Array;
  /** By fact and word, the bits of the peers that `words` has no room for. */
  laterPeers: PairMap;
  /** The words that the bits of all peers take. */
  peerWords: number;
  /** Hears of a fact that is about to change while its row is still to be written. */
  beforeChange: (fact: number) => void = () => {};
  private used: number;
  private numbers: number;
  private slots: Int32Array = new Int32Array(0);
  private free: number[] = [];

  /** Nothing before `countFrom` is in a row. `isStored` says that the rows were written along with `saved`. */
  constructor(
    private readonly countFrom: number,
    saved?: SavedFacts,
    isStored = false,
  ) {
    this.words = saved?.words ?? new Int32Array(STRIDE);
    this.used = this.words.length;
    this.numbers = saved?.numbers ?? 0;
    this.laterPeers = saved ? PairMap.of(saved.laterPeers) : new PairMap();
    this.peerWords = saved?.peerWords ?? PEER_WORDS;
    if (isStored) for (let fact = STRIDE; fact < this.used; fact += STRIDE) this.words[fact + STATE] &= ~CHANGED;
    this.index();
  }

  save(): SavedFacts {
    const { words, used, numbers, laterPeers, peerWords } = this;
    return { words: words.subarray(0, used), numbers, laterPeers: laterPeers.triples(), peerWords };
  }

  /** The fact with this key. It is added if there is none, and has no row until a route has it. */
  of(a: number, b: number, c: number): number {
    const slot = this.slotOf(a, b, c);
    return this.slots[slot] || this.add(slot, a, b, c);
  }

  /** The same, but 0 if there is none. Fact 0 has no routes, and is not usual. */
  find(a: number, b: number, c: number): number {
    return this.slots[this.slotOf(a, b, c)];
  }

  /** How many facts it has ever held. */
  get count(): number {
    return this.numbers;
  }

  each(take: (fact: number) => void): void {
    for (let fact = STRIDE; fact < this.used; fact += STRIDE) if (this.words[fact + STATE] !== 0) take(fact);
  }

  key(fact: number, part: number): number {
    return this.words[fact + part];
  }

  routes(fact: number): number {
    return this.words[fact + ROUTES];
  }

  /** When a route first had it; 0 if none has. */
  firstSeen(fact: number): number {
    return Math.min(this.words[fact + FIRST_SEEN] >>> 0, this.words[fact + SINCE] >>> 0);
  }

  /** For how long routes have had it without a break. */
  spell(fact: number, now: number): number {
    return this.absence(fact, now) > 0 ? 0 : now - (this.words[fact + SINCE] >>> 0);
  }

  /** For how long it has had no route. Infinite if it never had one. */
  absence(fact: number, now: number): number {
    return this.routes(fact) > 0 ? 0 : now - (this.words[fact + UNTIL] >>> 0 || Number.NEGATIVE_INFINITY);
  }

  /** What the detector takes for normal: it was in an opening table or has lasted, is not long gone, and is not in doubt. */
  isUsual(fact: number, now: number): boolean {
    const { words } = this;
    const until = words[fact + UNTIL] >>> 0;
    if (this.isDoubted(fact) || (until !== 0 && now - until > REMEMBERED)) return false;
    if (words[fact + STANDING] & (VOUCHED | INHERITED) || this.isInTable(fact)) return true;
    const since = words[fact + SINCE] >>> 0;
    return since !== 0 && (until || now) - since >= LASTING;
  }

  isInTable(fact: number): boolean {
    return (this.words[fact + STATE] & IN_TABLE) !== 0;
  }

  isInherited(fact: number): boolean {
    return (this.words[fact + STANDING] & INHERITED) !== 0;
  }

  isVouched(fact: number): boolean {
    return (this.words[fact + STANDING] & VOUCHED) !== 0;
  }

  isDoubted(fact: number): boolean {
    return (this.words[fact + STANDING] & DOUBTED) !== 0;
  }

  /** How many findings have ended with it still in doubt. */
  findings(fact: number): number {
    return this.words[fact + STANDING] >>> FINDINGS_SHIFT;
  }

  countFinding(fact: number): void {
    this.words[fact + STANDING] += 1 << FINDINGS_SHIFT;
  }

  vouch(fact: number): void {
    this.words[fact + STANDING] |= VOUCHED;
  }

  setDoubt(fact: number, isDoubted: boolean): void {
    if (isDoubted) this.words[fact + STANDING] |= DOUBTED;
    else this.words[fact + STANDING] &= ~DOUBTED;
  }

  /** It was normal until this time, before the trace. That gives it no row. */
  inherit(fact: number, until: number): void {
    this.words[fact + STANDING] |= INHERITED;
    if (this.words[fact + FIRST_SEEN] === 0) this.words[fact + UNTIL] = until;
  }

  /** The indexes of the peers that have had it. */
  peers(fact: number): number[] {
    const indexes: number[] = [];
    for (let word = 0; word < this.peerWords; word++) {
      const bits = word < PEER_WORDS ? this.words[fact + PEERS + word] : this.laterPeers.get(fact, word);
      for (let bit = 0; bit < 32 && bits !== 0; bit++) if (bits & (1 << bit)) indexes.push(word * 32 + bit);
    }
    return indexes;
  }

  gain(fact: number, routes: number, time: number): void {
    const { words } = this;
    if (words[fact + ROUTES] === 0) this.beginSpell(fact, time);
    words[fact + ROUTES] += routes;
  }

  lose(fact: number, routes: number, time: number): void {
    const { words } = this;
    words[fact + ROUTES] -= routes;
    if (words[fact + ROUTES] > 0) return;
    this.change(fact);
    words[fact + UNTIL] = time;
  }

  /** A peer has it. `shownAt` is the time of the record that shows it, or 0. `flags` may be IN_TABLE. */
  see(fact: number, peer: number, shownAt: number, flags: number): void {
    const { words } = this;
    // A dump may list a route that an update has just replaced.
    if (words[fact + FIRST_SEEN] === 0) return;
    const word = peer >> 5;
    const bits = word < PEER_WORDS ? words[fact + PEERS + word] : this.laterPeers.get(fact, word);
    const isKnown = (bits & (1 << peer)) !== 0 && (words[fact + STATE] & flags) === flags;
    if (isKnown && shownAt <= words[fact + LAST_SEEN] >>> 0) return;
    this.change(fact);
    words[fact + STATE] |= flags;
    if (shownAt !== 0) words[fact + LAST_SEEN] = shownAt;
    if (word < PEER_WORDS) words[fact + PEERS + word] = bits | (1 << peer);
    else this.laterPeers.set(fact, word, bits | (1 << peer));
    if (word >= this.peerWords) this.peerWords = word + 1;
  }

  /** The facts whose rows are to be written. Call `written` for each. */
  takeChanged(): Int32Array {
    const { words, used } = this;
    const changed = new Int32Array(used / STRIDE);
    let count = 0;
    for (let fact = STRIDE; fact < used; fact += STRIDE) {
      if ((words[fact + STATE] & CHANGED) === 0) continue;
      words[fact + STATE] &= ~CHANGED;
      if (this.endedBefore(fact, this.countFrom)) continue;
      words[fact + STATE] |= AWAITED;
      changed[count++] = fact;
    }
    return changed.subarray(0, count);
  }

  written(fact: number): void {
    this.words[fact + STATE] &= ~AWAITED;
  }

  /** Frees the memory of what is long gone, but for the facts that the caller holds. Their rows stay. */
  forget(time: number, isHeld: (fact: number) => boolean): void {
    const { words, used } = this;
    const isSpent = (fact: number): boolean =>
      (words[fact + STATE] & (CHANGED | AWAITED)) === 0 && this.endedBefore(fact, time - REMEMBERED);
    let forgotten = 0;
    for (let fact = STRIDE; fact < used; fact += STRIDE) {
      if (!isSpent(fact) || isHeld(fact)) continue;
      this.clear(fact, 0);
      forgotten++;
    }
    if (forgotten > 0) this.index();
  }

  private slotOf(a: number, b: number, c: number): number {
    const { slots, words } = this;
    const mask = slots.length - 1;
    let at = mixPair(mixPair(a, b), c) & mask;
    for (let fact = slots[at]; fact !== 0; fact = slots[at]) {
      if (words[fact] === a && words[fact + 1] === b && words[fact + 2] === c) break;
      at = (at + 1) & mask;
    }
    return at;
  }

  private endedBefore(fact: number, time: number): boolean {
    const until = this.words[fact + UNTIL] >>> 0;
    return until !== 0 && until < time;
  }

  private change(fact: number): void {
    const { words } = this;
    if (words[fact + STATE] & AWAITED) this.beforeChange(fact);
    words[fact + STATE] = (words[fact + STATE] | CHANGED) & ~AWAITED;
  }

  /** A break within one second is none, since the order of the peers in a dump must not matter. */
  private beginSpell(fact: number, time: number): void {
    const { words, countFrom } = this;
    const since = words[fact + SINCE] >>> 0;
    const until = words[fact + UNTIL] >>> 0;
    this.change(fact);
    if (until !== time || since === 0) {
      const isLongGone = until !== 0 && time - until > REMEMBERED;
      const hasLasted = since !== 0 && until - since >= LASTING;
      let standing = words[fact + STANDING] | (hasLasted ? VOUCHED : 0);
      if (since === 0 || until < countFrom) {
        if (this.isInTable(fact)) standing |= VOUCHED;
        this.clear(fact, words[fact + STATE] & ~(IN_TABLE | HAS_LASTED));
        words[fact + FIRST_SEEN] = Math.max(time, countFrom);
      } else {
        words[fact + SECONDS] += until - Math.max(since, countFrom);
        words[fact + FIRST_UNTIL] ||= until;
        if (hasLasted) words[fact + STATE] |= HAS_LASTED;
        if (isLongGone) words[fact + STATE] &= ~(IN_TABLE | HAS_LASTED);
      }
      words[fact + STANDING] = isLongGone ? 0 : standing;
      words[fact + SINCE] = time;
    }
    words[fact + UNTIL] = 0;
  }

  private clear(fact: number, state: number): void {
    const { words, laterPeers } = this;
    for (let at = fact + ROUTES; at < fact + STRIDE; at++) words[at] = 0;
    words[fact + STATE] = state;
    for (let word = PEER_WORDS; word < this.peerWords; word++) laterPeers.delete(fact, word);
  }

  private add(slot: number, a: number, b: number, c: number): number {
    const fact = this.free.pop() ?? this.used;
    if (fact === this.used) this.used += STRIDE;
    if (this.used > this.words.length) this.words = grown(this.words, this.used);
    const { words } = this;
    words[fact] = a;
    words[fact + 1] = b;
    words[fact + 2] = c;
    words[fact + STATE] = ++this.numbers << FLAG_BITS;
    this.slots[slot] = fact;
    if ((this.used / STRIDE) * 2 > this.slots.length) this.index();
    return fact;
  }

  private index(): void {
    const { words, used } = this;
    const slots = emptySlots(slotsFor((used / STRIDE) * 2));
    const mask = slots.length - 1;
    this.free = [];
    for (let fact = STRIDE; fact < used; fact += STRIDE) {
      if (words[fact + STATE] === 0) this.free.push(fact);
      else {
        let at = mixPair(mixPair(words[fact], words[fact + 1]), words[fact + 2]) & mask;
        while (slots[at] !== 0) at = (at + 1) & mask;
        slots[at] = fact;
      }
    }
    this.slots = slots;
  }
}
