/** Which kind a route is an alert of. One cause gives one sign, however many rules it breaks. */
import { isInvalid } from '../../../sources/rpki/set.js';
import type { Relations } from '../../side/relations.js';
import type { Vantage } from './inputs.js';
import { foreignPrefix } from './kinds/foreign-prefix.js';
import { leak, type Valley, valleyIn } from './kinds/leak.js';
import { newNeighbour, strangerIn } from './kinds/new-neighbour.js';
import { blackhole, isForeseen, newPrefix } from './kinds/new-prefix.js';
import { type Roas, rpkiInvalid } from './kinds/rpki-invalid.js';
import { hasAllowedOrigin, wrongOrigin } from './kinds/wrong-origin.js';
import { type Path, readPath } from './path.js';
import { causeOf, type Sign } from './sign.js';
import type { Space } from './space.js';
import type { Peer, Slot } from './tables.js';

/** A path, with what is wrong with it whatever its prefix. */
export interface JudgedPath extends Path {
  valley: Valley | undefined;
  stranger: number | undefined;
  /** The customer that sent it to us, if that one has a limit. */
  sender: number | undefined;
  /** It matters outside our space too. */
  isWanted: boolean;
}

const MOST_REMEMBERED = 50_000;

export class Paths {
  private readonly known = new Map<string, JudgedPath>();

  constructor(
    private readonly space: Space,
    private readonly relations: Relations | undefined,
  ) {}

  of(peer: Vantage, text: string): JudgedPath {
    const key = `${peer.view} ${peer.asn} ${text}`;
    const known = this.known.get(key);
    if (known) return known;
    const { space } = this;
    const path = readPath(text, peer, space);
    const hasUs = path.first >= 0 && !path.isInternal;
    const valley = hasUs ? valleyIn(path, space, this.relations) : undefined;
    const stranger = hasUs ? strangerIn(path, space) : undefined;
    const sender = hasUs && space.limits.has(path.hops[path.last + 1]) ? path.hops[path.last + 1] : undefined;
    const isWanted = hasUs && (space.asns.has(path.origin as number) || (valley ?? stranger ?? sender) !== undefined);
    const judged = { ...path, valley, stranger, sender, isWanted };
    if (this.known.size === MOST_REMEMBERED) this.known.clear();
    this.known.set(key, judged);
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
  const found = new Map<string, Sign & { peers: number; path: string }>();
  const lastPeers = new Map<string, Peer>();
  const note = (sign: Sign, peer: Peer, path: Path): Sign => {
    sign.prefix = prefix.text;
    const cause = causeOf(silence(sign, slot));
    const old = found.get(cause);
    const peers = (old?.peers ?? 0) + Number(lastPeers.get(cause) !== peer);
    lastPeers.set(cause, peer);
    if (old && !isBefore(path.text, old.path)) old.peers = peers;
    else found.set(cause, { ...sign, path: path.text, peers });
    return sign;
  };
  /** Whether it gave an alert. */
  const notePath = (peer: Peer, path: JudgedPath): boolean => {
    if (path.valley) return !note(leak(prefix, path, path.valley, space), peer, path).heldBack;
    return path.stranger !== undefined && !note(newNeighbour(prefix, path, path.stranger, space), peer, path).heldBack;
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
        else note(space.fills(prefix) ? newPrefix(prefix, listed, path) : foreignPrefix(prefix, path), peer, path);
      } else if (!hasAllowedOrigin(listed, path)) note(wrongOrigin(prefix, listed, path, space), peer, path);
      else {
        goodOrigin = Math.min(goodOrigin, path.rpkiOrigin ?? goodOrigin);
        // A forged path with a longer prefix is one attack, and none of our own routes.
        if (notePath(peer, path) && isUnforeseen) continue;
        if (isBlackholed) note(blackhole(prefix, listed, path), peer, path);
        else if (roas && isInvalidFrom(path.rpkiOrigin)) {
          const { heldBack } = note(rpkiInvalid(prefix, listed, path.rpkiOrigin, roas), peer, path);
          slot.isInvalid ||= !heldBack;
          if (heldBack && isUnforeseen) note(newPrefix(prefix, listed, path), peer, path);
        } else if (isUnforeseen) note(newPrefix(prefix, listed, path), peer, path);
      }
    }
  }
  slot.senders = [...senders];
  if (Number.isFinite(goodOrigin)) slot.origin = goodOrigin;
  const { minPeers, after } = (listed ?? space.network).thresholds;
  return [...found.values()].map((sign) => ({ ...sign, minPeers, after: Math.max(after, sign.after ?? 0) }));
}
