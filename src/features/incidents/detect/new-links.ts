import type { Path } from '../../map/known/path.js';
import type { RouteChange } from '../../map/known/route-change.js';
import { SMALL_AS } from '../measures.js';
import type { Episodes } from './episodes.js';
import { coverOwner } from './new-origins.js';
import { isSettled, knowsLinks, type Scene } from './scene.js';
import { newSighting, type Sighting, STILL_NEW } from './sighting.js';
import type { Visibility } from './visibility.js';

/** A forger puts itself at most this many links from the origin; further away, its route would attract little. */
const FORGED_LINKS = 3;

/** Opens a sighting for a route from its usual origin over a link that is not usual. */
export class NewLinks {
  /** Where the path of the latest change has such a link: the place of its far end, or 0. */
  private place = 0;

  constructor(
    private readonly scene: Scene,
    private readonly episodes: Episodes,
    private readonly visibility: Visibility,
  ) {}

  change(change: RouteChange): void {
    if (change.hasNewPaths) {
      const mayBeForged =
        change.origin !== 0 && !change.isTransferred && knowsLinks(this.scene, change.family, change.time);
      this.place = mayBeForged ? this.placeIn(change.path, change.time) : 0;
    }
    if (this.place !== 0 && this.episodes.takesForgedRoute(change.path.hop(this.place - 1), change.time))
      this.suspect(change);
  }

  /** A link that is seen from both of its ends is real, since a forger can write only one of them. */
  private isNew(path: Path, at: number, now: number): boolean {
    const { known } = this.scene;
    const { links } = known;
    const link = path.link(at);
    if (link === 0 || links.isUsual(link, now) || links.spell(link, now) >= STILL_NEW) return false;
    const isReal = (other: number): boolean =>
      links.isUsual(other, now) ||
      (links.key(other, 0) === path.hop(at) && links.firstSeen(other) !== 0 && links.firstSeen(other) < now);
    return !known.linksBetween(path.hop(at - 1), path.hop(at)).some(isReal);
  }

  /**
   * A forger may invent several links, and then its own is the first that follows a usual one. Where the map does not show that,
   * it is the link nearest to the origin whose near end is too small to be a provider.
   */
  private placeIn(path: Path, now: number): number {
    const last = path.placeOf(path.hop(path.length - 1));
    let nearest = 0;
    let small = 0;
    let anchored = 0;
    // A peer's own links are often seen by no other, so the first link counts only if it is the last too.
    for (let at = last; at > last - FORGED_LINKS && at >= (last > 1 ? 2 : 1); at--) {
      if (!this.isNew(path, at, now)) continue;
      nearest ||= at;
      if (this.scene.known.survey(now).size(path.hop(at - 1)) > SMALL_AS) continue;
      small ||= at;
      if (at > 2 && this.scene.known.links.isUsual(path.link(at - 1), now)) anchored = at;
    }
    const poisoned = last < path.length - 1 && this.isNew(path, path.length - 1, now) ? path.length - 1 : 0;
    return anchored || small || nearest || poisoned;
  }

  /** The settled owner's fact: of the prefix, or of its cover if the prefix has just come. 0 if there is none. */
  private ownerOf(change: RouteChange): number {
    const { known } = this.scene;
    const { owners, origins, links } = known;
    const { owner: own, origin, path, time } = change;
    const isOwnSettled = isSettled(known, own, time);
    // A more-specific that an earlier forged path brought is still new when that comes again.
    const isRepeat = links.findings(path.link(this.place)) > 0 && !owners.isInTable(own) && !owners.isInherited(own);
    if (!owners.isDoubted(own) && owners.spell(own, time) <= STILL_NEW && (isRepeat || !isOwnSettled)) {
      const cover = origins.find(owners.key(coverOwner(this.scene, change), 0), origin);
      if (isSettled(known, cover, time)) return cover;
    }
    return isOwnSettled ? own : 0;
  }

  private suspect(change: RouteChange): void {
    const { scene, episodes, place } = this;
    const { origins, links } = scene.known;
    const { prefix, origin, path, time } = change;
    const ownerFact = this.ownerOf(change);
    if (ownerFact === 0) return;
    const suspect = path.hop(place - 1);
    const beyond = path.hop(place);
    if (
      origins.covers.isTooShort(prefix) ||
      episodes.on(prefix).some((one) => one.suspect === suspect && one.beyond === beyond)
    )
      return;
    // An owner that fights a hijack announces its prefixes on every link that it has.
    const isFought = (one: Sighting): boolean => one.owner === origin && one.answeredAt !== null;
    if (episodes.on(prefix).some(isFought) || episodes.on(origins.covers.around(prefix)).some(isFought)) return;
    const link = path.link(place);
    const facts = {
      ownerFact,
      hops: path.hops(),
      start: time,
      earlierFindings: links.findings(link),
      missing: this.visibility.missing(change),
    };
    episodes.add(newSighting(scene, change, { kind: 'forged_path', suspect, beyond, origin, ...facts }));
    links.setDoubt(link, true);
  }
}
