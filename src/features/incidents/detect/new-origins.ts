import { MINUTE } from '../../../base/time.js';
import { parsePrefix } from '../../../formats/bgp/address.js';
import type { RouteChange } from '../../map/known/route-change.js';
import { REMEMBERED } from '../../map/normal.js';
import { SETTLED } from '../measures.js';
import { speakerOf } from '../path-ends.js';
import type { Episodes } from './episodes.js';
import { isFilteredFeed, isLocal, isSettled, ownerSince, type Scene } from './scene.js';
import { isSameAggregator, linkedSince, newSighting, STILL_NEW, type Suspicion } from './sighting.js';
import type { Visibility } from './visibility.js';

/** Where a route may be old, its rival must have been seen this much earlier: else both came in one table. */
const HEAD_START = 5 * MINUTE;
/** An owner needs time to notice a hijack. A quicker announcement is part of the same change. */
const QUICKEST_ANSWER = MINUTE;

/** The owner's fact of the longest less-specific that has one, but for those that only a few peers have; 0 if there is none. */
export function coverOwner(scene: Scene, { prefix, family, time }: RouteChange): number {
  const { origins, owners } = scene.known;
  for (let cover = origins.covers.around(prefix); cover !== 0; cover = origins.covers.around(cover)) {
    const fact = origins.owner(cover, 0, time);
    if (fact !== 0 && !isLocal(scene, family, owners.routes(fact))) return fact;
  }
  return 0;
}

/** Opens a sighting for an origin that is new for a prefix. */
export class NewOrigins {
  constructor(
    private readonly scene: Scene,
    private readonly episodes: Episodes,
    private readonly visibility: Visibility,
  ) {}

  /** For a route whose origin is not that of the route before it. */
  gain(change: RouteChange): void {
    const { owners, origins } = this.scene.known;
    const { owner: fact, prefix, origin, absence } = change;
    if (owners.isDoubted(fact)) {
      if (absence > 0 && !this.episodes.on(prefix).some((one) => one.origin === origin && one.beyond === 0))
        this.suspect(change);
    } else if (absence > REMEMBERED) this.suspect(change);
    else if (absence >= SETTLED) this.doubtHeirs(change);
    else if (change.isNews && owners.isInTable(fact) && !owners.isVouched(fact)) {
      // A starting table may hold a hijack already, which shows when it spreads.
      const rival = origins.owner(prefix, origin, change.time) || coverOwner(this.scene, change);
      const { known } = this.scene;
      // An owner that comes back from an outage has few routes too, but many peers have had them.
      if (
        known.isOutweighed(fact, rival, owners.routes(fact) - 1) &&
        known.isOutweighed(fact, rival, owners.peers(fact).length - 1)
      )
        this.suspect(change);
      owners.vouch(fact);
    }
  }

  /** An origin that took over when the owner left was taken for its heir. The owner's return shows that it was none. */
  private doubtHeirs({ owner: own, prefix, time, absence }: RouteChange): void {
    const { owners, origins } = this.scene.known;
    if (owners.firstSeen(own) === time) return;
    for (const fact of origins.all(prefix))
      if (fact !== own && !owners.isInTable(fact) && owners.firstSeen(fact) >= time - absence - STILL_NEW)
        owners.setDoubt(fact, true);
  }

  private suspect(change: RouteChange): void {
    const { scene } = this;
    const { known } = scene;
    const { owners, origins } = known;
    const { owner: fact, prefix, origin, time, family } = change;
    // A known suspect is followed again, even where its route may be old.
    const isRepeat = owners.isDoubted(fact);
    owners.setDoubt(fact, false);
    if (origins.covers.isTooShort(prefix) || (isSameAggregator(change.before, change.path) && !change.path.hidesOrigin))
      return;
    this.noteAnswer(change, prefix);
    this.noteAnswer(change, origins.covers.around(prefix));
    const cover = coverOwner(scene, change);
    if ((change.isTransferred && !isRepeat) || origins.isOwner(origins.find(owners.key(cover, 0), origin), time))
      return;
    const rival = origins.owner(prefix, origin, time);
    const rivalRoutes = owners.routes(rival) + Number(change.oldOrigin === origins.origin(rival));
    const ownerFact = rival !== 0 && !isLocal(scene, family, rivalRoutes) ? rival : cover;
    const hops = change.path.hops();
    const suspicion = {
      beyond: 0,
      origin,
      ownerFact,
      hops,
      start: time,
      earlierFindings: owners.findings(fact) + Number(owners.isInTable(fact)),
      missing: this.visibility.missing(change),
    };
    const owner = origins.origin(ownerFact);
    const isNew = (a: number, b: number): boolean =>
      linkedSince(known, known.linksBetween(a | 0, b | 0), time - STILL_NEW) === undefined;
    const suspect = hops.length === 0 ? origin : speakerOf(hops, owner >>> 0 || null, isNew) | 0;
    if (ownerFact === 0 && (rival !== 0 || !this.isUnused(change))) {
      if (isFilteredFeed(scene) || scene.scope?.listed.around(scene.prefixes.text(prefix)).length)
        this.episodes.add(newSighting(scene, change, { kind: 'first_sight', suspect, ...suspicion }));
      return;
    }
    const mayBelong = time - ownerSince(known, ownerFact) < HEAD_START || change.path.placeOf(owner) >= 0;
    if (!change.isNews && !isRepeat && mayBelong) return;
    owners.setDoubt(fact, true);
    if (ownerFact === rival && !isSettled(known, rival, time)) this.noteFirstSight(change, suspicion);
    this.episodes.add(newSighting(scene, change, { kind: 'hijack', suspect, ...suspicion }));
  }

  /** A table shows that no route at all covered it, and it is no aggregate of the origin's own prefixes. */
  private isUnused({ prefix, family, origin, isNews, time }: RouteChange): boolean {
    const { origins, owners, tablesAt } = this.scene.known;
    const { scope, prefixes } = this.scene;
    if (!isNews || tablesAt[family] === 0) return false;
    if (scope?.space.placeOf(parsePrefix(prefixes.text(prefix))) === 'around') return false;
    for (let cover = origins.covers.around(prefix); cover !== 0; cover = origins.covers.around(cover))
      if (origins.all(cover).some((fact) => owners.routes(fact) > 0)) return false;
    return !origins.covers.isFilled(prefix, (part) => origins.isOwner(origins.find(part, origin), time));
  }

  /** An owner that came only lately may be the hijacker, which an earlier shard can show. */
  private noteFirstSight(change: RouteChange, suspicion: Omit<Suspicion, 'kind' | 'suspect'>): void {
    const { owners, origins } = this.scene.known;
    const { ownerFact: fact } = suspicion;
    const origin = origins.origin(fact);
    if (change.oldOrigin !== origin || this.episodes.on(change.prefix).some((one) => one.origin === origin)) return;
    const own = { kind: 'first_sight', suspect: origin, origin, ownerFact: 0, earlierFindings: 0 } as const;
    const sighting = newSighting(this.scene, change, {
      ...suspicion,
      ...own,
      hops: change.before.hops(),
      start: owners.firstSeen(fact),
    });
    sighting.peers = owners.peers(fact);
    this.episodes.add(sighting, change.time);
  }

  private noteAnswer({ origin, time }: RouteChange, prefix: number): void {
    for (const sighting of this.episodes.on(prefix)) {
      const { kind, owner, end, start, answeredAt } = sighting;
      if (kind !== 'hijack' || owner !== origin || end !== null || answeredAt !== null) continue;
      if (time - start < QUICKEST_ANSWER) continue;
      sighting.answeredAt = time;
      this.episodes.touch(sighting);
    }
  }
}
