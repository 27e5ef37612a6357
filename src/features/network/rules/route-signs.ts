/** Which kind a route is an alert of. One cause gives one sign, however many rules it breaks. */
import { isPrivate } from '../../../formats/bgp/address.js';
import { isInvalid } from '../../../sources/rpki/set.js';
import type { Relations } from '../../side/relations.js';
import type { Vantage } from './inputs.js';
import { foreignPrefix } from './kinds/foreign-prefix.js';
import { leak, type Valley, valleyBehind, valleyIn } from './kinds/leak.js';
import { newNeighbour, strangerIn } from './kinds/new-neighbour.js';
import { blackhole, isForeseen, newPrefix } from './kinds/new-prefix.js';
import { type Roas, rpkiInvalid } from './kinds/rpki-invalid.js';
import { hasAllowedOrigin, wrongOrigin } from './kinds/wrong-origin.js';
import { type Path, readPath } from './path.js';
import { causeOf, type Sign, wayOf } from './sign.js';
import type { Space } from './space.js';
import type { Peer, Slot } from './tables.js';
import { isUnconfirmed } from './unconfirmed.js';

/** A path, with what is wrong with it whatever its prefix. */
export interface JudgedPath extends Path {
  valley: Valley | undefined;
  /** On the way out of a route that we originate. It counts only where the route is strange in another way too. */
  weakValley: Valley | undefined;
  stranger: number | undefined;
  /** The customer that sent it to us, if that one has a limit. */
  sender: number | undefined;
  /** It matters outside our space too. */
  isWanted: boolean;
}

const MOST_REMEMBERED = 50_000;

export class Paths {
  /** By text, what the path is for each view and peer AS that has had it. Mostly that is one. */
  private readonly known = new Map<string, { view: Vantage['view']; asn: number; judged: JudgedPath }[]>();

  constructor(
    private readonly space: Space,
    private readonly relations: Relations | undefined,
  ) {}

  of(peer: Vantage, text: string): JudgedPath {
    const readings = this.known.get(text) ?? [];
    for (const { view, asn, judged } of readings) if (view === peer.view && asn === peer.asn) return judged;
    const { space } = this;
    const path = readPath(text, peer, space);
    const hasUs = path.first >= 0 && !path.isInternal;
    const valley = hasUs ? valleyIn(path, space, this.relations) : undefined;
    const stranger = hasUs ? strangerIn(path, space) : undefined;
    const sender = hasUs && space.limits.has(path.hops[path.last + 1]) ? path.hops[path.last + 1] : undefined;
    const isWanted = hasUs && (space.asns.has(path.origin as number) || (valley ?? stranger ?? sender) !== undefined);
    const weakValley =
      hasUs && path.last === path.hops.length - 1 ? valleyBehind(path, space, this.relations) : undefined;
    const judged = Object.assign(path, { valley, weakValley, stranger, sender, isWanted });
    if (this.known.size === MOST_REMEMBERED) this.known.clear();
    readings.push({ view: peer.view, asn: peer.asn, judged });
    this.known.set(text, readings);
    return judged;
  }
}

export interface Setting {
  space: Space;
  roas: Roas | undefined;
  /** Marks a sign that the file silences. */
  silence(sign: Sign, slot: Slot): Sign;
}

const isBefore = (a: string, b: string): boolean => (a.length - b.length || Number(a > b) - Number(a < b)) < 0;

/** The signs of one prefix's routes. It also notes their origin, their senders, and whether one is invalid. */
export function routeSigns(slot: Slot, { space, roas, silence }: Setting): Sign[] {
  const { prefix, listed } = slot;
  const found = new Map<string, Sign & { path: string }>();
  const peersOf = new Map<string, Set<Peer>>();
  /** Counts the peer, in case other routes give this sign. */
  const count = (sign: Sign, peer: Peer): Sign => {
    sign.prefix = prefix.text;
    sign.isUnconfirmed = isUnconfirmed(slot, peer);
    const cause = causeOf(silence(sign, slot));
    peersOf.set(cause, (peersOf.get(cause) ?? new Set<Peer>()).add(peer));
    return sign;
  };
  const note = (sign: Sign, peer: Peer, path: Path): Sign => {
    const way = wayOf(count(sign, peer));
    const old = found.get(way);
    if (!old || isBefore(path.text, old.path)) found.set(way, { ...sign, path: path.text });
    return sign;
  };
  const valleyOf = ({ valley, weakValley }: JudgedPath): Valley | undefined =>
    valley && !valley.heldBack ? valley : weakValley;
  let plainPaths: JudgedPath[] | undefined;
  const isOnlyLeaked = ({ origin, stranger }: JudgedPath): boolean => {
    plainPaths ??= [...slot.routes.values()]
      .flat()
      .map(({ path }) => path as JudgedPath)
      .filter((path) => !path.isInternal && !valleyOf(path));
    return !plainPaths.some((path) => path.origin === origin && (!listed || path.stranger === stranger));
  };
  /** A strange route that only a leak has brought is part of that leak. Says whether it gave an alert. */
  const noteStrange = (sign: Sign, what: string, peer: Peer, path: JudgedPath): boolean => {
    const valley = valleyOf(path);
    const isLeak =
      !count(sign, peer).heldBack &&
      valley &&
      isOnlyLeaked(path) &&
      !note(leak(prefix, path, valley, space, what), peer, path).heldBack;
    return isLeak || !note(sign, peer, path).heldBack;
  };
  /** Whether it gave an alert. */
  const notePath = (peer: Peer, path: JudgedPath): boolean => {
    const { valley, stranger } = path;
    if (valley) return !note(leak(prefix, path, valley, space), peer, path).heldBack;
    if (stranger === undefined) return false;
    const what = `AS${stranger} is not a listed neighbour, so the path may be forged.`;
    return noteStrange(newNeighbour(prefix, path, stranger, space), what, peer, path);
  };
  const isUnforeseen = listed !== undefined && !isForeseen(prefix, listed);
  // Many networks strip communities, so one peer that shows it speaks for all.
  const isBlackholed = isUnforeseen && [...slot.routes.values()].flat().some(({ isBlackhole }) => isBlackhole);
  const invalidity = new Map<number | null, boolean>();
  const isInvalidFrom = (origin: number | null): boolean => {
    if (!invalidity.has(origin)) invalidity.set(origin, isInvalid(roas?.state(prefix, origin)));
    return invalidity.get(origin) as boolean;
  };
  const senders = new Set<number>();
  let goodOrigin = Number.POSITIVE_INFINITY;
  slot.isInvalid = false;
  for (const [peer, routes] of slot.routes) {
    for (const route of routes) {
      const path = route.path as JudgedPath;
      if (path.isInternal) continue;
      if (path.sender !== undefined) senders.add(path.sender);
      if (!listed) {
        if (!space.asns.has(path.origin as number)) notePath(peer, path);
        else if (space.fills(prefix)) note(newPrefix(prefix, listed, path), peer, path);
        else noteStrange(foreignPrefix(prefix, path), 'That prefix is not in the network file.', peer, path);
      } else if (!hasAllowedOrigin(listed, path)) note(wrongOrigin(prefix, listed, path, space), peer, path);
      else {
        goodOrigin = Math.min(goodOrigin, path.rpkiOrigin ?? goodOrigin);
        route.isSuspect = notePath(peer, path);
        // A forged path with a longer prefix is one attack, and none of our own routes.
        const isAttack = route.isSuspect && isUnforeseen;
        const take = isAttack ? count : note;
        if (isBlackholed) take(blackhole(prefix, listed, path), peer, path);
        else if (roas && isInvalidFrom(path.rpkiOrigin)) {
          const { heldBack } = take(rpkiInvalid(prefix, listed, path.rpkiOrigin, roas), peer, path);
          slot.isInvalid ||= !heldBack && !isAttack;
          if (heldBack && isUnforeseen) take(newPrefix(prefix, listed, path), peer, path);
        } else if (isUnforeseen) take(newPrefix(prefix, listed, path), peer, path);
      }
    }
  }
  slot.senders = [...senders];
  if (Number.isFinite(goodOrigin)) slot.origin = goodOrigin;
  if (found.size === 0) return [];
  const { minPeers, after } = (listed ?? space.network).thresholds;
  // The first sign of an alert gives its words, so the one that says most comes first.
  const doubt = ({ suspects, origin }: Sign): number => (suspects?.length ?? 0) + Number(isPrivate(origin ?? 0));
  return [...found.values()]
    .sort(
      (a, b) =>
        doubt(a) - doubt(b) ||
        Number(isBefore(b.path, a.path)) - Number(isBefore(a.path, b.path)) ||
        (wayOf(a) < wayOf(b) ? -1 : 1),
    )
    .map((sign) => ({
      ...sign,
      peers: peersOf.get(causeOf(sign))?.size,
      isUnconfirmed: [...(peersOf.get(causeOf(sign)) ?? [])].every((peer) => isUnconfirmed(slot, peer)),
      minPeers,
      after: Math.max(after, sign.after ?? 0),
    }));
}
