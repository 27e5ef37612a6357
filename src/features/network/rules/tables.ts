/** The peers, and those of their routes that the rules need. */
import type { ListedPrefix } from '../network.js';
import type { NamedPrefix, Vantage } from './inputs.js';
import type { Path } from './path.js';

export interface PeerState {
  isUp: boolean;
  /** It is down only because its feed was lost, which says nothing of the session itself. */
  wentWithFeed: boolean;
  isHeard: boolean;
  /** We know which routes it lacks. */
  hasTable: boolean;
  /** When it last came up, went down, was lost, was heard again or had its table emptied. */
  changedAt: number;
  /** How often its live feed was lost or came back, and whether an archive has shown its routes in our space since. */
  gaps?: number;
  isConfirmed?: boolean;
  /** When it last ended a table in IPv4, and in IPv6. */
  sentAt?: [number | null, number | null];
  /** When it first had a route of ours in IPv4, and in IPv6. */
  firstShown: [number | null, number | null];
}

export interface Peer extends Vantage, PeerState {
  /** Those where it has a stale route. */
  readonly staleIn: Set<Slot>;
}

export interface Route {
  readonly peer: Peer;
  readonly pathId: number;
  path: Path;
  isBlackhole: boolean;
  /** Its session was reset, and we do not know yet whether it is coming back. */
  isStale: boolean;
  /** Its path is a leak or may be forged, and the file does not excuse it. */
  isSuspect?: boolean;
  /** Those of its peer when it was last announced. */
  gaps?: number;
}

/** A peer that has or has had a listed prefix. */
export interface Holder {
  since: number;
  lostAt: number | null;
  isUsual: boolean;
}

/** How a listed prefix is seen. */
export interface Sight {
  firstSeen: number;
  holders: Map<Peer, Holder>;
  /** `invalid` is lost because of RPKI. */
  state: 'seen' | 'lost' | 'invalid';
  have: number;
  lack: number;
}

export class Slot {
  /** Few peers have several routes for one prefix. */
  readonly routes = new Map<Peer, Route[]>();
  sight: Sight | undefined;
  /** The customers with a limit that send it. */
  senders: number[] = [];
  isInvalid = false;
  /** Of its latest route with an allowed origin. */
  origin: number | null = null;

  constructor(
    readonly prefix: NamedPrefix,
    public listed: ListedPrefix | undefined,
  ) {}

  /** It is itself in the file, as a prefix that is announced. */
  get isExpected(): boolean {
    return this.listed?.isAnnounced === true && this.listed.prefix.length === this.prefix.length;
  }

  routeOf(peer: Peer, pathId: number): Route | undefined {
    return this.routes.get(peer)?.find((route) => route.pathId === pathId);
  }

  add(route: Route): void {
    const others = this.routes.get(route.peer);
    if (others) others.push(route);
    else this.routes.set(route.peer, [route]);
  }

  remove(peer: Peer, isGone: (route: Route) => boolean): void {
    const kept = this.routes.get(peer)?.filter((route) => !isGone(route)) ?? [];
    if (kept.length > 0) this.routes.set(peer, kept);
    else this.routes.delete(peer);
  }
}

/** 0 for IPv4, 1 for IPv6. */
export const versionOf = ({ text }: NamedPrefix): number => Number(text.includes(':'));
