/** Why an AS refuses a route during an attack: the path holds the AS itself, or its defence objects. */
import { CUSTOMER, type Graph, PROVIDER } from './graph.js';
import type { Attack, Defence } from './options.js';
import type { Guard, Routes } from './routes.js';

/** An AS adopts if its rank is below the count. So one ranking serves every share. */
export interface Adopters {
  ranks: Int32Array;
  count: number;
}

/** What the guard needs to know of an attack. */
export interface Scene {
  readonly graph: Graph;
  readonly victim: number;
  /** The routes that are being chosen. */
  readonly during: Routes;
  before(): Routes;
  /** The true routes, if the attackers passed on nothing. */
  withoutAttackers(): Routes;
}

/**
 * What the ASPAs prove of a path so far (draft-ietf-sidrops-aspa-verification, §5): nothing, that a hop did not go up to a
 * provider, or that after such a hop another did not come down from one. A provider's route may have the first fault.
 */
const [MAY_CLIMB, TURNED, VALLEY] = [0, 1, 2];
const [NEW_PATH, OLD_PATH] = [0, 1];

export class Defences implements Guard {
  /** Of each AS's route: for `aspa` what is proved of it, and for `path-filter` whether the AS had it before. */
  private readonly marks: Uint8Array;
  /** By a leaker, the ASes in the path that it leaks. */
  private readonly leaked = new Map<number, Set<number>>();
  private readonly isInLeak: Uint8Array;
  private readonly hasFalseOrigin: boolean;
  private readonly before: Routes | undefined;
  private readonly trueRoutes: Routes | undefined;

  constructor(
    private readonly scene: Scene,
    private readonly attack: Attack,
    private readonly defence: Defence,
    private readonly adopters: Adopters,
  ) {
    this.marks = new Uint8Array(scene.graph.size);
    this.isInLeak = new Uint8Array(scene.graph.size);
    this.hasFalseOrigin = attack === 'exact' || attack === 'more-specific';
    this.before = defence === 'path-filter' ? scene.before() : undefined;
    this.trueRoutes = defence === 'moas-list' && attack === 'exact' ? scene.withoutAttackers() : undefined;
    if (this.before) this.marks[scene.victim] = OLD_PATH;
  }

  /** Takes note of the path that an attacker announces, from itself to the origin. */
  announced(path: number[]): void {
    const { before, marks, scene } = this;
    const [attacker] = path;
    if (this.attack === 'leak') {
      this.leaked.set(attacker, new Set(path));
      for (const as of path) this.isInLeak[as] = 1;
    }
    if (before) marks[attacker] = Number(before.has(attacker) && String(before.pathFrom(attacker)) === String(path));
    else if (this.defence === 'aspa')
      for (let i = path.length - 1; i > 0; i--)
        marks[attacker] = this.proved(marks[attacker], path[i], path[i - 1], scene.graph.roleOf(path[i - 1], path[i]));
  }

  refuses(sender: number, receiver: number, role: number): boolean {
    return this.leaksBack(sender, receiver) || this.rejects(sender, receiver, role);
  }

  taken(sender: number, receiver: number, role: number): void {
    const { before, marks } = this;
    if (before)
      marks[receiver] = before.has(receiver) && before.nextHop[receiver] === sender ? marks[sender] : NEW_PATH;
    else if (this.defence === 'aspa') marks[receiver] = this.proved(marks[sender], sender, receiver, role);
  }

  /** Whether the receiver's defence objects. */
  rejects(sender: number, receiver: number, role: number): boolean {
    if (!this.adopts(receiver)) return false;
    const { scene, marks } = this;
    const isFalse = this.hasFalseOrigin && scene.during.source[sender] !== scene.victim;
    switch (this.defence) {
      case 'none':
        return false;
      case 'rov':
        return isFalse;
      case 'moas-list':
        return isFalse && this.trueRoutes?.has(receiver) === true;
      case 'aspa':
        return isFalse || marks[sender] >= (role === PROVIDER ? VALLEY : TURNED);
      case 'path-filter':
        return marks[sender] === NEW_PATH || !this.before?.isOffered(sender, role);
    }
  }

  /** Any other path that holds the receiver is worse than the route that the receiver has. */
  private leaksBack(sender: number, receiver: number): boolean {
    return this.isInLeak[receiver] === 1 && this.leaked.get(this.scene.during.source[sender])?.has(receiver) === true;
  }

  private adopts(as: number): boolean {
    return this.adopters.ranks[as] < this.adopters.count;
  }

  private publishes(as: number): boolean {
    return as === this.scene.victim || this.adopts(as);
  }

  /** What is proved after one more hop. */
  private proved(soFar: number, sender: number, receiver: number, role: number): number {
    if (soFar === MAY_CLIMB) return role !== CUSTOMER && this.publishes(sender) ? TURNED : MAY_CLIMB;
    return role !== PROVIDER && this.publishes(receiver) ? VALLEY : soFar;
  }
}
