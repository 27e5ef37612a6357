import { DAY, MINUTE } from '../../../base/time.js';
import type { Episodes } from './episodes.js';
import { type Change, TRANSFERRED, UPDATED } from './events.js';
import { IN_TABLE } from './pair-times.js';
import { removeFrom, type Scene } from './scene.js';
import { addCarrier, newSighting, type Sighting, STILL_NEW } from './sighting.js';

/** Where a route may be old, its rival must have been seen this much earlier: else both came in one table. */
const HEAD_START = 5 * MINUTE;
/** An owner needs time to notice a hijack. A quicker announcement is part of the same change. */
const QUICKEST_ANSWER = MINUTE;
/** A forger puts itself at most this many links from the origin; further away, its route would attract little. */
const FORGED_LINKS = 2;
/** A feed with fewer claims is filtered by prefix. There each new one is noted, as another collector may know its owner. */
const FILTERED_FEED = 100;

/** Only an origin that has been watched since then has links that can be called new. */
const watchedSince = (time: number): number => Math.max(time - DAY, IN_TABLE);

/** Keeps the claims up to date, and opens a sighting for a new origin, or for a new link next to a known one. */
export class Suspects {
  constructor(
    private readonly scene: Scene,
    private readonly episodes: Episodes,
    /** Whether a RIB dump has listed this prefix's family. */
    private readonly isDumped: (prefix: number) => boolean,
  ) {}

  /** `newLink` is what `newLinkOf` gave. */
  change(change: Change, newLink: number): void {
    const { claims } = this.scene;
    const { prefix, origin, oldOrigin, time } = change;
    if (origin !== oldOrigin) {
      if (origin !== 0) this.gain(change);
      const lost = oldOrigin === 0 ? 0 : claims.find(prefix, oldOrigin);
      if (lost !== 0) claims.count(lost, -1, time);
    }
    if (newLink !== 0 && this.episodes.takesForgedRoute(change.hops[newLink - 1], time))
      this.suspectLink(change, newLink);
    const sightings = this.episodes.on(prefix);
    for (let i = 0; i < sightings.length; i++) this.follow(sightings[i], change);
  }

  /** Where the path has a new link near its origin: the place of the link's far end, or 0. */
  newLinkOf({ hops, length, time, why, origin }: Change): number {
    const { topology } = this.scene;
    if (why === TRANSFERRED || !topology.seenBy(origin, watchedSince(time))) return 0;
    // A peer's own links are often seen by no other, so the first link counts only if it is the last too.
    for (let i = length - 1; i >= Math.max(length - FORGED_LINKS, length > 2 ? 2 : 1); i--) {
      const firstSeen = topology.links.firstSeen(hops[i - 1], hops[i]);
      // The origin's sketch may have taken it for a known link.
      if (firstSeen === 0) topology.addLink(hops[i - 1], hops[i], time);
      if (firstSeen === 0 || time - firstSeen < STILL_NEW) return i;
    }
    return 0;
  }

  private gain(change: Change): void {
    const { claims } = this.scene;
    const { prefix, origin, time, why } = change;
    let claim = claims.find(prefix, origin);
    if (claim === 0) {
      claim = claims.add(prefix, origin, why === TRANSFERRED ? IN_TABLE : time);
      this.suspectOrigin(change, claim);
    } else if (why === UPDATED && claims.routes(claim) > 0 && claims.routes(claim) === claims.doubtedRoutes(claim)) {
      this.suspectOrigin(change, claim);
    }
    claims.count(claim, 1, why === TRANSFERRED ? IN_TABLE : time);
  }

  private suspectOrigin(change: Change, claim: number): void {
    const { claims } = this.scene;
    const { prefix, origin, time, why } = change;
    claims.setOwner(claim, true);
    const cover = claims.ownedCover(prefix);
    const coverClaim = claims.find(cover, origin);
    this.noteAnswer(change, prefix);
    this.noteAnswer(change, claims.covers.around(prefix));
    if (coverClaim !== 0 && claims.isOwner(coverClaim)) return;
    const rival = claims.owner(prefix, origin);
    const ownerClaim = rival || claims.owner(cover, origin);
    const suspicion = { suspect: origin, beyond: 0, ownerClaim, ownerPrefix: rival === 0 ? cover : prefix };
    if (ownerClaim === 0 && (why !== UPDATED || !this.isDumped(prefix))) {
      if (why !== TRANSFERRED && claims.mostHeld < FILTERED_FEED)
        this.episodes.add(newSighting(this.scene, change, { kind: 'first_sight', ...suspicion }));
      return;
    }
    const owner = claims.origin(ownerClaim);
    const mayBeOld = why !== UPDATED && (time - claims.since(ownerClaim) < HEAD_START || change.passes(owner));
    if (why === TRANSFERRED || mayBeOld) {
      claims.pairs.add(origin, owner, why === TRANSFERRED ? IN_TABLE : time);
      return;
    }
    this.episodes.add(newSighting(this.scene, change, { kind: 'hijack', ...suspicion }));
    claims.setOwner(claim, false);
    if (owner !== 0) claims.pairs.add(origin, owner, time);
  }

  private noteAnswer({ origin, time }: Change, prefix: number): void {
    for (const sighting of this.episodes.on(prefix)) {
      const { kind, owner, end, start, answeredAt } = sighting;
      if (kind !== 'hijack' || owner !== origin || end !== null || answeredAt !== null) continue;
      if (time - start < QUICKEST_ANSWER) continue;
      sighting.answeredAt = time;
      this.episodes.touch(sighting);
    }
  }

  private suspectLink(change: Change, at: number): void {
    const { claims } = this.scene;
    const { prefix, origin, hops, time } = change;
    const isWatched = (claim: number): boolean =>
      claim !== 0 && claims.isOwner(claim) && claims.since(claim) <= watchedSince(time);
    let ownerPrefix = prefix;
    let ownerClaim = claims.find(prefix, origin);
    if (!isWatched(ownerClaim)) {
      if (time - claims.since(ownerClaim) > STILL_NEW) return;
      ownerPrefix = claims.ownedCover(prefix);
      ownerClaim = claims.find(ownerPrefix, origin);
      if (!isWatched(ownerClaim)) return;
    }
    const suspect = hops[at - 1];
    const beyond = hops[at];
    if (this.episodes.on(prefix).some((one) => one.suspect === suspect && one.beyond === beyond)) return;
    // An owner that fights a hijack announces its prefixes on every link that it has.
    const isFought = (one: Sighting): boolean => one.owner === origin && one.answeredAt !== null;
    if (this.episodes.on(prefix).some(isFought) || this.episodes.on(claims.covers.around(prefix)).some(isFought))
      return;
    this.episodes.add(
      newSighting(this.scene, change, { kind: 'forged_path', suspect, beyond, ownerClaim, ownerPrefix }),
    );
  }

  private follow(sighting: Sighting, change: Change): void {
    const { claims } = this.scene;
    const { origin, suspect, beyond, carriers } = sighting;
    if (change.origin === origin && (beyond === 0 || change.crosses(suspect, beyond))) addCarrier(sighting, change);
    else if (change.oldOrigin === origin) {
      removeFrom(carriers, change.peer);
      // With ADD-PATH, a peer may have another route from the same origin.
      const isGone = beyond === 0 ? claims.routes(claims.find(sighting.prefix, origin)) === 0 : carriers.length === 0;
      if (isGone) sighting.end ??= change.time;
    } else return;
    this.episodes.touch(sighting);
  }
}
