/** What a suspect brought stays in doubt, so that a repeat is found again. Here is when that is over. */
import type { Facts } from '../../map/learn/facts.js';
import { HELD, SETTLED, SEVERAL, SMALL_AS, VANISHED_SHARE } from '../measures.js';
import type { Scene } from './scene.js';
import type { Sighting } from './sighting.js';

/** Age alone makes no owner: the old one must have left, passed the route on itself, be a neighbour, or be as new. */
function isRightful(one: Sighting): boolean {
  const { owner, start, end, ownerFewest, ownerWithdrawals, answeredAt, fixed } = one;
  const isFailover = ownerWithdrawals > 0 && ownerFewest <= VANISHED_SHARE * Number(fixed.owner_routes);
  const isOwnerUnsure = owner !== 0 && start - Number(fixed.owner_since) < SETTLED && answeredAt === null;
  const hasTie = owner === 0 || one.ownerLeft || fixed.is_neighbour === 1 || fixed.pair_since !== null;
  return one.peersViaOwner * 2 > one.peers.length || isFailover || isOwnerUnsure || (end === null && hasTie);
}

/** Links that stay are nearly all real. So are those of a provider, and those that show only while routers look for a path. */
const isRealLink = ({ start, end, fixed }: Sighting, origins: number, now: number): boolean =>
  (end ?? now) - start > SETTLED ||
  (end ?? now) - start < HELD ||
  Number(fixed.suspect_size) > SMALL_AS ||
  origins >= SEVERAL;

function factOf({ known, prefixes }: Scene, { kind, prefix, origin, suspect, beyond }: Sighting): [Facts, number] {
  if (kind === 'forged_path') return [known.links, known.links.find(suspect, beyond, prefixes.family(prefix))];
  return [known.owners, known.origins.find(prefix, origin)];
}

function clear(scene: Scene, one: Sighting): void {
  const [facts, fact] = factOf(scene, one);
  if (one.kind !== 'first_sight') facts.setDoubt(fact, false);
}

/** For the sightings of an episode that is over. */
export function countFindings(scene: Scene, sightings: Sighting[]): void {
  const counted = new Set<number>();
  for (const [facts, fact] of sightings.map((one) => factOf(scene, one))) {
    if (facts.isDoubted(fact) && !counted.has(fact)) facts.countFinding(fact);
    counted.add(fact);
  }
}

/** For sightings that turned out to be old routes. */
export function dismiss(scene: Scene, sightings: Sighting[]): void {
  for (const one of sightings) clear(scene, one);
}

/** For the sightings of one episode, once it is over or has lasted. */
export function reconsider(scene: Scene, sightings: Sighting[], now: number): void {
  const origins = new Set(sightings.map(({ origin }) => origin)).size;
  const doubtful = new Set(sightings.filter((one) => !isRealLink(one, origins, now)).map(({ beyond }) => beyond));
  for (const one of sightings)
    if (one.kind === 'hijack' ? isRightful(one) : !doubtful.has(one.beyond)) clear(scene, one);
}
