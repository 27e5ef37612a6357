import { DAY, floorTo, MINUTE } from '../../../base/time.js';
import { copyWords } from '../../../base/words.js';
import type { DetachedContext, NumberedPeer, Reducer } from '../../../engine/feature.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import { Claims, type SavedClaims } from './claims.js';
import { type Episode, Episodes } from './episodes.js';
import { CHANGE, Change, DROPPED, HEAD, SAME_PATH, TABLE_LINK, TABLE_SKETCH } from './events.js';
import { Losses, type SavedLosses } from './losses.js';
import { IN_TABLE } from './pair-times.js';
import type { Scene } from './scene.js';
import type { SavedSurge } from './surge.js';
import { Surges } from './surges.js';
import { Suspects } from './suspects.js';
import { type SavedTopology, Topology } from './topology.js';

const SWEEP = 15 * MINUTE;

type Saved = {
  now: number;
  dumpedFamilies: number;
  heard: number[];
  topology: SavedTopology;
  claims: SavedClaims;
  episodes: Episode[];
  surges: SavedSurge[];
  losses: SavedLosses;
};

/** One collector's detector: it passes each change of a route to the parts that look for hijacks, leaks and outages. */
export class Detector implements Reducer {
  readonly episodes: Episodes;
  readonly surges: Surges;
  readonly losses: Losses;
  now: number;
  /** By index, 1 for each peer that has sent a change. */
  private readonly heard: number[];
  private dumpedFamilies: number;
  private readonly scene: Scene;
  private readonly suspects: Suspects;
  private readonly change = new Change();
  /** Where the path in `change` has a new link. */
  private newLink = 0;

  constructor(
    readonly context: DetachedContext,
    fields: Fields | undefined,
  ) {
    const saved = fields as Saved | undefined;
    const { prefixes } = context;
    const topology = new Topology(saved?.topology);
    const claims = new Claims(prefixes, topology, saved?.claims);
    this.scene = { ...context, topology, claims };
    this.now = saved?.now ?? 0;
    this.heard = saved?.heard ?? [];
    this.dumpedFamilies = saved?.dumpedFamilies ?? 0;
    this.episodes = new Episodes(this.scene, saved?.episodes);
    this.surges = new Surges(this.scene, saved?.surges);
    this.losses = new Losses(this.scene, saved?.losses);
    const isDumped = (prefix: number): boolean => (this.dumpedFamilies & (1 << prefixes.family(prefix))) !== 0;
    this.suspects = new Suspects(this.scene, this.episodes, isDumped);
  }

  receive(peer: NumberedPeer, prefix: number, time: number, words: Int32Array, from: number, to: number): void {
    const { topology, claims, prefixes } = this.scene;
    const type = words[from];
    if (time !== this.now) this.moveTo(time);
    if (type === TABLE_LINK) topology.addLink(words[from + 1], words[from + 2], IN_TABLE);
    else if (type === TABLE_SKETCH) topology.joinSketch(words[from + 1], words, from + HEAD);
    else if (type === CHANGE || type === SAME_PATH) {
      this.read(peer, prefix, time, words, from, to);
      this.apply(this.change, type === CHANGE);
    } else if (isUnicast(prefixes.family(prefix))) {
      this.dumpedFamilies |= 1 << prefixes.family(prefix);
      claims.addFromTable(prefix, words[from + 1], words[from + 2]);
      this.losses.addFromTable(prefix, words[from + 2], time);
    }
  }

  tick(time: number): void {
    if (time >= floorTo(this.now, SWEEP) + SWEEP) this.episodes.sweep(time, this.peersHeard());
    this.moveTo(time);
    this.surges.tick(time);
    this.losses.tick(time);
  }

  save(): Saved {
    const { now, dumpedFamilies, heard, scene } = this;
    return {
      now,
      dumpedFamilies,
      heard,
      topology: scene.topology.save(),
      claims: scene.claims.save(),
      episodes: this.episodes.save(),
      surges: this.surges.save(),
      losses: this.losses.save(),
    };
  }

  finish(time: number): void {
    if (this.now === 0 && time > 0) this.scene.addRow('detector_starts', { start: time });
    this.episodes.finish(time, this.peersHeard());
    this.surges.finish(time);
    this.losses.finish(time);
  }

  /** From here on `takeChanges` tells what has changed, beginning with all that is followed now. */
  noteChanges(): void {
    this.episodes.noteChanges();
    this.losses.noteChanges();
  }

  takeChanges(): { suspects: string[]; origins: number[]; hasSurged: boolean } {
    return {
      suspects: this.episodes.takeChanges(),
      origins: this.losses.takeChanges(),
      hasSurged: this.surges.takeChanges(),
    };
  }

  private moveTo(time: number): void {
    if (time <= this.now) return;
    if (this.now === 0) this.scene.addRow('detector_starts', { start: time });
    else if (time >= floorTo(this.now, DAY) + DAY) this.scene.claims.forgetAllAbsent(time);
    this.now = time;
  }

  private peersHeard(): number {
    return this.heard.reduce((sum, one) => sum + one, 0);
  }

  private read(
    { index }: NumberedPeer,
    prefix: number,
    time: number,
    words: Int32Array,
    from: number,
    to: number,
  ): void {
    const { change, heard } = this;
    if (words[from] === CHANGE) {
      const { hops } = change;
      const length = to - from - HEAD;
      copyWords(words, from + HEAD, hops, 0, length);
      change.origin = length === 0 ? 0 : hops[length - 1];
      change.length = length;
    }
    change.peer = index;
    change.prefix = prefix;
    change.time = time;
    change.why = words[from + 1];
    change.oldOrigin = words[from + 2];
    while (heard.length <= index) heard.push(0);
    heard[index] = 1;
  }

  private apply(change: Change, hasNewPath: boolean): void {
    // The routes that a dump lacks are dropped while its table is still coming in.
    if (change.why !== DROPPED) this.scene.claims.weighTable();
    if (hasNewPath) {
      this.surges.learn(change);
      this.newLink = this.suspects.newLinkOf(change);
    }
    if ((change.origin === 0) !== (change.oldOrigin === 0)) this.losses.change(change);
    this.suspects.change(change, this.newLink);
    this.surges.change(change);
  }
}
