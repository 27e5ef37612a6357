/** Tells the rules what a monitor hears, and reconciles tables from elsewhere with what they have been told. */
import { parsePrefix } from '../../../formats/bgp/address.js';
import type { Vantage } from '../rules/inputs.js';
import type { Rules } from '../rules/rules.js';
import type { EventLog } from './event-log.js';
import { type HeldPeer, type HeldRoute, type HeldRoutes, isLive, routeKey } from './held-routes.js';
import { give, type Input, type LiveRoute, type RouteName } from './inputs.js';

export type News =
  | Input
  /** The engine's. A `whole` one is the truth. An `older` one or a `part` only adds what has not been heard of. */
  | { kind: 'table'; peer: Vantage; routes: LiveRoute[]; trust: 'whole' | 'older' | 'part' }
  /** A router has copied one family's table to us. */
  | { kind: 'snapshot'; peer: Vantage; routes: LiveRoute[]; isIpv6: boolean }
  /** An archive's routes in our space, as they were at an earlier time. */
  | { kind: 'archived'; peer: Vantage; routes: LiveRoute[]; asOf: number }
  /** A router that connects names this peer as up. */
  | { kind: 'listed'; peer: Vantage }
  /** It does not. */
  | { kind: 'unlisted'; peer: Vantage }
  /** How the engine has a session whose events the rules have missed. */
  | { kind: 'found'; peer: Vantage; isUp: boolean };

export class Briefing {
  /** By prefix outside our space, the routes that matter, each with its peer. */
  readonly outside = new Map<string, Map<string, Vantage>>();
  /** Goes up when such a prefix comes or goes. */
  revision = 0;
  private time = 0;

  constructor(
    private readonly rules: Rules,
    private readonly held: HeldRoutes,
    private readonly log: EventLog,
  ) {}

  /** Gives the routes that an earlier run held, as far as they still matter. */
  restore(isFollowed: (collector: string) => boolean): void {
    for (const { name: peer, routes } of this.held.peers.values())
      for (const route of routes.values()) {
        if (!isLive(route)) continue;
        const { prefix, pathId, path } = route;
        const isKept = isFollowed(peer.collector) && (this.isOurs(prefix) || this.rules.wantsPath(peer, path));
        this.pass(isKept ? { kind: 'announce', peer, ...route } : { kind: 'withdraw', peer, prefix, pathId }, 0);
      }
  }

  tell(news: News, time: number): void {
    this.time = time;
    if (news.kind === 'hear' || news.kind === 'feed' || news.kind === 'sent') {
      this.correct(news);
      return;
    }
    const peer = this.held.peer(news.peer);
    if (news.kind === 'table') this.takeTable(peer, news.routes, news.trust);
    else if (news.kind === 'archived') this.takeArchived(peer, news.routes, news.asOf);
    else if (news.kind === 'snapshot')
      this.withdrawOthers(peer, news.routes, ({ prefix }) => prefix.includes(':') === news.isIpv6);
    else if (news.kind === 'listed' || news.kind === 'unlisted') {
      const isUp = news.kind === 'listed';
      if (isUp === (peer.isUp ?? false)) return;
      if (!isUp) this.resetAll(peer);
      this.correct({ kind: 'session', peer: peer.name, isUp });
    } else if (news.kind === 'found') {
      if (news.isUp !== (peer.isUp ?? true)) this.pass({ ...news, kind: 'session' });
    } else {
      if (news.kind === 'session') this.resetAll(peer);
      this.pass(news);
    }
  }

  /** Forgets the routes that the engine does not pass on, and that would else go out of date. Call it before and after a reload. */
  narrow(): void {
    const { held, rules } = this;
    const listed = new Set(rules.space.network.prefixes.map(({ text }) => text));
    this.outside.clear();
    this.revision++;
    for (const peer of held.peers.values())
      for (const route of peer.routes.values()) {
        if (listed.has(route.prefix) || this.isOurs(route.prefix)) continue;
        if (isLive(route) && rules.wantsPath(peer.name, route.path)) this.noteOutside(peer, route, true);
        else held.forget(peer, route);
      }
  }

  private isOurs(prefix: string): boolean {
    return this.rules.space.holds(parsePrefix(prefix));
  }

  private noteOutside(peer: HeldPeer, route: RouteName, matters: boolean): void {
    const { outside } = this;
    const routes = outside.get(route.prefix) ?? new Map<string, Vantage>();
    const { size } = outside;
    if (matters) routes.set(`${peer.number} ${route.pathId}`, peer.name);
    else routes.delete(`${peer.number} ${route.pathId}`);
    if (routes.size > 0) outside.set(route.prefix, routes);
    else outside.delete(route.prefix);
    if (outside.size !== size) this.revision++;
  }

  private takeTable(peer: HeldPeer, routes: LiveRoute[], trust: 'whole' | 'older' | 'part'): void {
    const keys = new Set(routes.map(routeKey));
    for (const route of trust === 'part' ? [] : [...peer.routes.values()]) {
      if (keys.has(routeKey(route))) continue;
      const { prefix, pathId } = route;
      if (trust === 'whole' && isLive(route)) this.pass({ kind: 'withdraw', peer: peer.name, prefix, pathId });
      else if (!isLive(route)) this.held.forget(peer, route);
    }
    for (const route of routes)
      if (trust === 'whole' || !peer.routes.has(routeKey(route)))
        this.pass({ kind: 'announce', peer: peer.name, ...route }, trust === 'whole' ? this.time : 0);
  }

  private takeArchived(peer: HeldPeer, routes: LiveRoute[], asOf: number): void {
    if (peer.changedAt >= asOf) return;
    this.withdrawOthers(peer, routes, ({ prefix, time }) => time < asOf && this.isOurs(prefix));
    const inSpace = routes.filter(({ prefix }) => this.isOurs(prefix));
    if (inSpace.length > 0 && peer.isUp === false) this.correct({ kind: 'session', peer: peer.name, isUp: true });
    for (const route of inSpace) {
      const known = peer.routes.get(routeKey(route));
      if (known === undefined || (known.time < asOf && known.path !== route.path))
        this.correct({ kind: 'announce', peer: peer.name, ...route }, asOf);
    }
    if (inSpace.length > 0) this.correct({ kind: 'confirmed', peer: peer.name });
  }

  private withdrawOthers(peer: HeldPeer, kept: LiveRoute[], isCovered: (route: HeldRoute) => boolean): void {
    const keys = new Set(kept.map(routeKey));
    for (const [key, route] of peer.routes)
      if (isLive(route) && !keys.has(key) && isCovered(route))
        this.correct({ kind: 'withdraw', peer: peer.name, prefix: route.prefix, pathId: route.pathId });
  }

  /** The engine has reset the routes that it has. These are the others. */
  private resetAll({ name: peer, routes }: HeldPeer): void {
    for (const route of routes.values())
      if (isLive(route)) this.correct({ kind: 'reset', peer, prefix: route.prefix, pathId: route.pathId });
  }

  /** For what the history will not have. */
  private correct(input: Input, heardAt = this.time): void {
    this.log.add(this.time, input);
    this.pass(input, heardAt);
  }

  private pass(input: Input, heardAt = this.time): void {
    const { held } = this;
    if (input.kind === 'session') held.setSession(held.peer(input.peer), input.isUp, heardAt);
    else if ('prefix' in input && this.isOurs(input.prefix)) held.set(input, heardAt);
    else if ('prefix' in input) {
      const peer = held.peer(input.peer);
      const matters = input.kind === 'announce' && this.rules.wantsPath(input.peer, input.path);
      if (matters || peer.routes.has(routeKey(input))) held.set(input, heardAt);
      this.noteOutside(peer, input, matters);
    }
    give(this.rules, input);
  }
}
