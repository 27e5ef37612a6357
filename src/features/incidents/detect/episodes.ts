import { DAY, HOUR, MINUTE } from '../../../base/time.js';
import { BitSet } from '../../../engine/tables/bit-set.js';
import { counted } from '../../../output/cells.js';
import type { RouteChange } from '../../map/known/route-change.js';
import type { SuspectRouteRow } from '../findings.js';
import { LONGEST_FOLLOWED, LONGEST_GROWTH, SAME_INCIDENT_GAP } from '../following.js';
import { HELD, SETTLED } from '../measures.js';
import { countFindings, dismiss, reconsider } from './doubts.js';
import { removeFrom, type Scene } from './scene.js';
import { follow, hasBeenAway, type Sighting, sightingRow } from './sighting.js';

/** A route that may be old, because no table shows otherwise, must reach this many peers in this time. */
const PROBATION = 10 * MINUTE;
const PROBATION_PEERS = 3;
/** An AS that brings more routes than this over new links is a new provider or leaks, and surges find a leak. */
const MOST_FORGED_ROUTES = 1000;
/** Each takes about a kilobyte. */
export const MOST_SIGHTINGS = 200_000;
const TOO_MANY = `over ${counted(MOST_SIGHTINGS, 'suspect route')} were open at once, so the incidents of that time lack some of their prefixes`;

/** One suspect's sightings of one kind that follow each other closely. */
export type Episode = { key: string; start: number; grownAt: number; sightings: Sighting[] };

const NONE: readonly Sighting[] = [];

/** The sightings that are being followed. They are stored when their episode is over. */
export class Episodes {
  /** The keys of the episodes that changed, if a live reader wants them. */
  private changed: Set<string> | undefined;
  private all: Episode[];
  private readonly latest = new Map<string, Episode>();
  /** The same for forged paths, by the suspect, which is quicker to ask. */
  private readonly latestForged = new Map<number, Episode>();
  private sightings = 0;
  private readonly byPrefix = new Map<number, Sighting[]>();
  /** The prefixes in `byPrefix`, which spares most lookups. */
  private readonly followed = new BitSet();

  constructor(
    private readonly scene: Scene,
    saved: Episode[] = [],
  ) {
    this.all = saved;
    for (const episode of saved) {
      this.makeLatest(episode);
      for (const sighting of episode.sightings) this.index(sighting);
    }
  }

  save(): Episode[] {
    return this.all;
  }

  on(prefix: number): readonly Sighting[] {
    return this.followed.has(prefix) ? (this.byPrefix.get(prefix) ?? NONE) : NONE;
  }

  /** `now` is later than its start for one that is noted in hindsight. */
  add(sighting: Sighting, now = sighting.start): void {
    if (this.sightings >= MOST_SIGHTINGS) {
      this.scene.warn(TOO_MANY);
      return;
    }
    const key = keyOf(sighting);
    const { start } = sighting;
    let episode = this.latest.get(key);
    if (!episode || !isGrowing(episode, now) || start < episode.start) {
      episode = { key, start, grownAt: start, sightings: [] };
      this.makeLatest(episode);
      this.all.push(episode);
    }
    episode.grownAt = now;
    episode.sightings.push(sighting);
    this.index(sighting);
  }

  /** Each sighting of the prefix hears of it. */
  change(change: RouteChange): void {
    const sightings = this.on(change.prefix);
    for (let i = 0; i < sightings.length; i++)
      if (follow(this.scene.known, sightings[i], change)) this.touch(sightings[i]);
  }

  /** A young forged path scores more once it has been held, though no route has changed. */
  tick(since: number): void {
    if (this.changed === undefined) return;
    for (const { key, grownAt } of this.latestForged.values()) if (since - grownAt <= HELD) this.changed.add(key);
  }

  takesForgedRoute(suspect: number, time: number): boolean {
    const episode = this.latestForged.get(suspect);
    return episode === undefined || episode.sightings.length < MOST_FORGED_ROUTES || !isGrowing(episode, time);
  }

  noteChanges(): void {
    this.changed = new Set(this.latest.keys());
  }

  takeChanges(): string[] {
    const changed = [...(this.changed ?? [])];
    this.changed?.clear();
    return changed;
  }

  touch(sighting: Sighting): void {
    this.changed?.add(keyOf(sighting));
  }

  /** Looks at every sighting, so it is called only now and then. `peers` is how many peers have sent routes. */
  sweep(now: number, peers: number): void {
    const fewest = Math.min(PROBATION_PEERS, peers);
    const isOldRoute = (one: Sighting): boolean =>
      one.surePeers === 0 && one.peers.length < fewest && now - one.start >= PROBATION;
    this.all = this.all.filter((episode) => {
      if (episode.sightings.some(isOldRoute)) {
        const old = episode.sightings.filter(isOldRoute);
        dismiss(this.scene, old);
        for (const sighting of old) this.release(sighting);
        episode.sightings = episode.sightings.filter((sighting) => !isOldRoute(sighting));
      }
      for (const sighting of episode.sightings) this.checkOwner(sighting, now);
      if (isOver(episode, now) || now - episode.grownAt > SETTLED) reconsider(this.scene, episode.sightings, now);
      if (!isOver(episode, now)) return true;
      this.store(episode, now);
      countFindings(this.scene, episode.sightings);
      for (const sighting of episode.sightings) this.release(sighting);
      if (this.latest.get(episode.key) === episode) this.latest.delete(episode.key);
      if (this.latestForged.get(suspectOf(episode)) === episode) this.latestForged.delete(suspectOf(episode));
      return false;
    });
  }

  finish(now: number, peers: number): void {
    for (const episode of this.all) {
      const sightings = episode.sightings.filter(
        (one) => one.surePeers > 0 || one.peers.length >= Math.min(PROBATION_PEERS, peers),
      );
      this.store({ ...episode, sightings }, now);
    }
  }

  /** The rows that would be stored now, of the episodes with these keys. */
  rows(now: number, keys: Set<string>): SuspectRouteRow[] {
    return this.all.filter(({ key }) => keys.has(key)).flatMap((episode) => this.rowsOf(episode, now));
  }

  private makeLatest(episode: Episode): void {
    this.latest.set(episode.key, episode);
    if (isForged(episode)) this.latestForged.set(suspectOf(episode), episode);
  }

  private rowsOf({ sightings, start }: Episode, now: number): SuspectRouteRow[] {
    const { scene } = this;
    // What began before the counted time and lasts into it is reported; what merely stays is the state of things.
    const counts = (one: Sighting): boolean => (one.end ?? now) >= scene.countFrom;
    return sightings.filter(counts).map((sighting) => sightingRow(scene, sighting, start, now));
  }

  private store(episode: Episode, now: number): void {
    for (const row of this.rowsOf(episode, now)) this.scene.addRow('suspect_routes', row);
  }

  private checkOwner(sighting: Sighting, now: number): void {
    if (sighting.end !== null || sighting.ownerLeft || sighting.owner === 0 || sighting.kind !== 'hijack') return;
    // A hijack of the same prefix may hide the owner from every peer, so there it takes longer to tell.
    const patience = sighting.ownerPrefix === sighting.prefix ? DAY : HOUR;
    if (!hasBeenAway(this.scene, this.scene.known.origins.find(sighting.ownerPrefix, sighting.owner), patience, now))
      return;
    sighting.ownerLeft = true;
    this.touch(sighting);
  }

  private release(sighting: Sighting): void {
    const { prefix } = sighting;
    const others = this.byPrefix.get(prefix) as Sighting[];
    removeFrom(others, sighting);
    this.sightings--;
    if (others.length === 0) {
      this.byPrefix.delete(prefix);
      this.followed.delete(prefix);
    }
  }

  private index(sighting: Sighting): void {
    const { prefix } = sighting;
    this.followed.add(prefix);
    this.sightings++;
    this.byPrefix.set(prefix, [...(this.byPrefix.get(prefix) ?? NONE), sighting]);
  }
}

const keyOf = ({ kind, suspect }: Sighting): string => `${kind} ${suspect}`;
const isForged = ({ key }: Episode): boolean => key.startsWith('forged_path');
const suspectOf = ({ key }: Episode): number => Number(key.split(' ')[1]);

const isGrowing = ({ start, grownAt }: Episode, time: number): boolean =>
  time - grownAt <= SAME_INCIDENT_GAP && time - start <= LONGEST_GROWTH;

function isOver(episode: Episode, now: number): boolean {
  const { sightings, grownAt } = episode;
  if (now - grownAt <= SAME_INCIDENT_GAP) return false;
  return (
    now - grownAt > LONGEST_FOLLOWED[isForged(episode) ? 'forged_path' : 'hijack'] ||
    sightings.every(({ end }) => end !== null && now - end > SAME_INCIDENT_GAP)
  );
}
