import type { Route } from '../../engine/routes/chosen-routes.js';

export type { Route };
export type Family = 4 | 6;

/** What a filter holds. */
export type Pair = Pick<Route, 'prefix' | 'path'>;

export interface RouteEvent extends Route {
  kind: 'announce' | 'withdraw';
  time: number;
}

/** The peer's watched routes at one instant. For the `complete` families, it has no others and none on the way. */
export interface TableEvent {
  kind: 'table';
  time: number;
  routes: Route[];
  complete: Family[];
}

/** The collector's own faults. `resume` is the end of the table transfer that follows a `drop`. */
export interface FaultEvent {
  kind: 'drop' | 'resume' | 'gap-start' | 'gap-end';
  time: number;
}

export type HistoryEvent = RouteEvent | TableEvent | FaultEvent;

export interface Peer {
  collector: string;
  ip: string;
  asn: number;
}

/** All that one peer said about the watched prefixes, in time order. `start` and `end` are its collector's. */
export interface PeerHistory {
  peer: Peer;
  start: number;
  end: number;
  events: HistoryEvent[];
}

export function routeKey(route: Route): string {
  return route.pathId === 0 ? route.prefix : `${route.prefix}#${route.pathId}`;
}

export function pairKey(pair: Pair): string {
  return `${pair.prefix} ${pair.path}`;
}

/** The last element of the path, which may be a set. An empty path is the peer's own route. */
export function originOf(path: string, peer: Peer): string {
  return path === '' || /[)\]]$/.test(path) ? String(peer.asn) : path.slice(path.lastIndexOf(' ') + 1);
}

/** Null for a path that ends in an AS_SET (RFC 6811 §2). */
export function originAsn(path: string, peer: Peer): number | null {
  const origin = originOf(path, peer);
  return origin.endsWith('}') ? null : Number(origin);
}
