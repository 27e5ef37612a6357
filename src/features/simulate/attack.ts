/** One victim and its attackers: the routes before and during an attack, and where traffic then goes. */
import { type Adopters, Defences, type Scene } from './defences.js';
import type { Graph } from './graph.js';
import type { Attack, Defence, Policy } from './options.js';
import { NOBODY, Routes } from './routes.js';

/** Where an AS's traffic ends. */
export const FATES = ['to_victim', 'to_attacker', 'unreachable'] as const;
const [TO_VICTIM, TO_ATTACKER, UNREACHABLE] = FATES.keys();
const UNDECIDED = FATES.length;

/** Gives each undecided AS the fate of the first decided one on its route. */
function inherit(fates: Uint8Array, { nextHop }: Routes): Uint8Array {
  for (let as = 0; as < fates.length; as++) {
    let last = as;
    while (fates[last] === UNDECIDED) last = nextHop[last];
    for (let hop = as; hop !== last; hop = nextHop[hop]) fates[hop] = fates[last];
  }
  return fates;
}

/** It is used for one trial after another, to save making its arrays again. */
export class Stage implements Scene {
  victim = NOBODY;
  attackers: number[] = [];
  attack: Attack = 'exact';
  readonly during: Routes;
  private readonly calm: Routes;
  private readonly silenced: Routes;
  private readonly fates: Uint8Array;
  private hasCalm = false;
  private hasSilenced = false;

  constructor(
    readonly graph: Graph,
    policy: Policy,
  ) {
    this.during = new Routes(graph, policy);
    this.calm = new Routes(graph, policy);
    this.silenced = new Routes(graph, policy);
    this.fates = new Uint8Array(graph.size);
  }

  cast(victim: number, attackers: number[]): void {
    this.hasCalm &&= victim === this.victim;
    this.hasSilenced = false;
    this.victim = victim;
    this.attackers = attackers;
  }

  before(): Routes {
    if (!this.hasCalm) this.calm.reset([this.victim]).announce(this.victim, 0).spread();
    this.hasCalm = true;
    return this.calm;
  }

  withoutAttackers(): Routes {
    if (!this.hasSilenced)
      this.silenced
        .reset([this.victim, ...this.attackers])
        .announce(this.victim, 0)
        .spread();
    this.hasSilenced = true;
    return this.silenced;
  }

  /** The path that an attacker announces, from itself to the origin. One that had no route has none to leak. */
  pathOf(attacker: number): number[] {
    if (this.attack === 'leak') return this.before().has(attacker) ? this.before().pathFrom(attacker) : [];
    return this.attack === 'forged-origin' ? [attacker, this.victim] : [attacker];
  }

  /** Leaves the routes in `during`: for `more-specific` those of the longer prefix, and else those of the victim's. */
  play(attack: Attack, defence: Defence, adopters: Adopters): Defences {
    const { during, victim, attackers } = this;
    this.attack = attack;
    const defences = new Defences(this, attack, defence, adopters);
    during.reset([victim, ...attackers]);
    if (attack !== 'more-specific') during.announce(victim, 0);
    for (const attacker of attackers) {
      const path = this.pathOf(attacker);
      if (path.length === 0) continue;
      during.announce(attacker, path.length - 1);
      defences.announced(path);
    }
    during.spread(defence === 'none' && attack !== 'leak' ? undefined : defences);
    return defences;
  }

  /** After `play`, the place in FATES of each AS. */
  followTraffic(): Uint8Array {
    const { fates, victim } = this;
    const { source } = this.during;
    const before = this.attack === 'more-specific' ? this.before() : undefined;
    for (let as = 0; as < fates.length; as++) {
      if (source[as] !== NOBODY) fates[as] = source[as] === victim ? TO_VICTIM : TO_ATTACKER;
      else fates[as] = before?.has(as) ? UNDECIDED : UNREACHABLE;
    }
    fates[victim] = TO_VICTIM;
    // Without the longer prefix, traffic follows the old route, up to the first AS that does have it.
    return before ? inherit(fates, before) : fates;
  }

  /** The same with no attack. Traffic that passes through an attacker is `to_attacker`, as it is in a leak. */
  followTrafficBefore(): Uint8Array {
    const before = this.before();
    const fates = new Uint8Array(this.graph.size);
    for (let as = 0; as < fates.length; as++) fates[as] = before.has(as) ? UNDECIDED : UNREACHABLE;
    fates[this.victim] = TO_VICTIM;
    for (const as of this.attackers) fates[as] = TO_ATTACKER;
    return inherit(fates, before);
  }

  /** How many ASes have each of the FATES, apart from the victim and the attackers. */
  count(fates: Uint8Array): Int32Array {
    const counts = new Int32Array(FATES.length);
    for (let as = 0; as < fates.length; as++) counts[fates[as]]++;
    for (const as of [this.victim, ...this.attackers]) counts[fates[as]]--;
    return counts;
  }
}
