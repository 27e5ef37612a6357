import { floorTo, MINUTE } from '../../../base/time.js';
import type { Reducer, ReducerContext } from '../../../engine/feature.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import { scopeOf, spaceOf } from '../../../store/route-scope.js';
import { mapFeature } from '../../map/feature.js';
import type { Follower, RouteChange } from '../../map/known/route-change.js';
import type { Learner } from '../../map/learn/learner.js';
import { Owners } from '../../side/owners.js';
import { Episodes } from './episodes.js';
import { Losses } from './losses.js';
import { NewLinks } from './new-links.js';
import { NewOrigins } from './new-origins.js';
import { type Saved, savedNow } from './saved.js';
import type { Scene } from './scene.js';
import { Surges } from './surges.js';
import { Visibility } from './visibility.js';

const SWEEP = 15 * MINUTE;

/** One collector's detector: it passes each change of a route to the parts that look for hijacks, leaks and outages. */
export class Detector implements Reducer, Follower {
  readonly scene: Scene;
  readonly episodes: Episodes;
  readonly surges: Surges;
  readonly losses: Losses;
  now: number;
  private readonly visibility: Visibility;
  private readonly newOrigins: NewOrigins;
  private readonly newLinks: NewLinks;

  constructor(context: ReducerContext, fields: Fields | undefined, version: number) {
    const map = context.reducerOf(mapFeature) as Learner;
    map.follower = this;
    const kept = scopeOf(context.db);
    const scope = kept && { space: spaceOf(kept), origins: kept.origins, listed: Owners.storedIn(context.db) };
    const scene = { ...context, known: map.known, began: 0, scope };
    const saved = fields && savedNow(scene, fields, version);
    this.scene = scene;
    this.now = saved?.now ?? 0;
    scene.began = saved?.began ?? 0;
    this.visibility = new Visibility(scene, saved?.visibility);
    this.episodes = new Episodes(scene, saved?.episodes);
    this.surges = new Surges(scene, saved?.surges);
    this.losses = new Losses(scene, this.visibility, saved?.losses);
    this.newOrigins = new NewOrigins(scene, this.episodes, this.visibility);
    this.newLinks = new NewLinks(scene, this.episodes, this.visibility);
  }

  change(change: RouteChange): void {
    const { origin, oldOrigin } = change;
    if (change.time > this.now) this.moveTo(change.time);
    if (origin !== 0 && origin !== oldOrigin) this.newOrigins.gain(change);
    const seesLinks = this.scene.scope === undefined;
    if (seesLinks) this.newLinks.change(change);
    if ((origin === 0) !== (oldOrigin === 0)) this.losses.change(change);
    else if (origin !== oldOrigin) this.losses.replace(change);
    this.episodes.change(change);
    if (seesLinks) this.surges.change(change);
  }

  listed(prefix: number, routes: number, time: number): void {
    if (time > this.now) this.moveTo(time);
    this.losses.addFromTable(prefix, routes, time);
  }

  tick(time: number): void {
    if (time >= floorTo(this.now, SWEEP) + SWEEP) this.episodes.sweep(time, this.peersHeard());
    // In a quiet trace, no route has changed since long before this minute.
    const since = this.now;
    if (time > this.now) this.moveTo(time);
    this.episodes.tick(since);
    this.surges.tick(time, since);
    this.losses.tick(time, since);
  }

  save(): Saved {
    const { now, scene, visibility, episodes, surges, losses } = this;
    return {
      now,
      began: scene.began,
      visibility: visibility.save(),
      episodes: episodes.save(),
      surges: surges.save(),
      losses: losses.save(),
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
    if (this.now === 0) this.scene.addRow('detector_starts', { start: time });
    this.scene.began ||= time;
    this.now = time;
  }

  private peersHeard(): number {
    const [ipv4, ipv6] = this.scene.known.routes;
    return this.scene.peers.filter(({ index }) => ipv4[index] > 0 || ipv6[index] > 0).length;
  }
}
