/**
 * The routes and sessions that the rules have been told of. They are saved with the alerts: after a kill the engine's
 * tables go back to their checkpoint, and would show a hijack that is over, or lack one that goes on.
 */
import type { SavedState } from '../../../store/saved-state.js';
import type { Vantage } from '../rules/inputs.js';
import type { LiveRoute, RouteInput, RouteName } from './inputs.js';

const PEERS = 'network peers';
const ROUTES = 'network routes';

/** One that is gone is kept with no path, since an older table must not bring it back. */
export interface HeldRoute extends RouteName {
  path: string | undefined;
  isBlackhole: boolean;
  /** When it was last heard of in this run; else 0. */
  time: number;
}

export interface HeldPeer {
  number: number;
  name: Vantage;
  /** Undefined until a session event says so. */
  isUp: boolean | undefined;
  /** Of that event, if it was in this run; else 0. */
  changedAt: number;
  routes: Map<string, HeldRoute>;
}

export const routeKey = ({ prefix, pathId }: RouteName): string => (pathId === 0 ? prefix : `${prefix} ${pathId}`);
const peerKey = ({ collector, ip, asn }: Vantage): string => `${collector} ${ip} ${asn}`;
export const isLive = (route: HeldRoute): route is HeldRoute & LiveRoute => route.path !== undefined;

type SavedPeer = Pick<HeldPeer, 'number' | 'name' | 'isUp'>;
type SavedRoute = [] | [path: string, isBlackhole: boolean];

export class HeldRoutes {
  readonly peers = new Map<string, HeldPeer>();
  private readonly unsavedPeers = new Set<HeldPeer>();
  private readonly unsavedRoutes = new Map<string, SavedRoute | undefined>();

  constructor(private readonly saved: SavedState) {
    const numbered: HeldPeer[] = [];
    for (const [key, peer] of saved.load<SavedPeer>(PEERS)) {
      numbered[peer.number] = { ...peer, changedAt: 0, routes: new Map() };
      this.peers.set(key, numbered[peer.number]);
    }
    for (const [key, [path, isBlackhole = false]] of saved.load<SavedRoute>(ROUTES)) {
      const [number, prefix, pathId = 0] = key.split(' ');
      const route = { prefix, pathId: Number(pathId), path, isBlackhole, time: 0 };
      numbered[Number(number)].routes.set(routeKey(route), route);
    }
  }

  peer(name: Vantage): HeldPeer {
    const known = this.peers.get(peerKey(name));
    if (known) return known;
    const peer = { number: this.peers.size, name, isUp: undefined, changedAt: 0, routes: new Map() };
    this.peers.set(peerKey(name), peer);
    this.unsavedPeers.add(peer);
    return peer;
  }

  setSession(peer: HeldPeer, isUp: boolean, time: number): void {
    peer.isUp = isUp;
    peer.changedAt = time;
    this.unsavedPeers.add(peer);
  }

  set(input: RouteInput, time: number): void {
    const { number, routes } = this.peer(input.peer);
    const { prefix, pathId } = input;
    const { path, isBlackhole = false } = input.kind === 'announce' ? input : {};
    const key = routeKey(input);
    const before = routes.get(key);
    routes.set(key, { prefix, pathId, path, isBlackhole, time });
    if (before && before.path === path && before.isBlackhole === isBlackhole) return;
    this.unsavedRoutes.set(`${number} ${key}`, path === undefined ? [] : [path, isBlackhole]);
  }

  forget({ number, routes }: HeldPeer, route: HeldRoute): void {
    routes.delete(routeKey(route));
    this.unsavedRoutes.set(`${number} ${routeKey(route)}`, undefined);
  }

  save(): void {
    const { saved, unsavedPeers, unsavedRoutes } = this;
    for (const { number, name, isUp } of unsavedPeers) saved.put(PEERS, peerKey(name), { number, name, isUp });
    for (const [key, route] of unsavedRoutes) saved.put(ROUTES, key, route);
    unsavedPeers.clear();
    unsavedRoutes.clear();
  }
}
