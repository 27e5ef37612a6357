/** All that the rules have been told, and which parts of it are still to be judged. */
import { Heap } from '../../../base/heap.js';
import { HOUR } from '../../../base/time.js';
import type { Relations } from '../../side/relations.js';
import type { Network } from '../network.js';
import type { NamedPrefix, Vantage } from './inputs.js';
import type { RoaChange } from './kinds/roa-change.js';
import type { Roas } from './kinds/rpki-invalid.js';
import { type Audience, hasSentTable, TABLE_TIME } from './kinds/visibility.js';
import { Paths } from './route-signs.js';
import { Space } from './space.js';
import { type Peer, type PeerState, Slot, versionOf } from './tables.js';

/** The routes of a collector's peer that stays down are believed for this long. */
const STALE_WHILE_DOWN = HOUR;

const keyOf = ({ collector, ip, asn }: Vantage): string => `${collector} ${ip} ${asn}`;
/** What signs are about. A prefix's text is a subject too. */
export const subjects = {
  session: (peer: Peer): string => `session ${keyOf(peer)}`,
  feed: (name: string): string => `feed ${name}`,
  roa: (prefix: string): string => `roa ${prefix}`,
  customer: (asn: number): string => `customer ${asn}`,
  file: 'file ',
};

export class Scene {
  space: Space;
  paths: Paths;
  relations: Relations | undefined;
  roas: Roas | undefined;
  /** The listed prefixes for which those were chosen. */
  roasFor: string[] = [];
  mistake: string | undefined;
  readonly peers = new Map<string, Peer>();
  readonly slots = new Map<string, Slot>();
  readonly unheard = new Set<string>();
  readonly troubles = new Map<string, string>();
  readonly roaChanges = new Map<string, RoaChange>();
  /** Those that a usual peer lacks. No other can be lost by a change of peers. */
  readonly thinned = new Set<Slot>();
  readonly dirty = new Set<string>();
  private readonly agenda = new Heap<string | Peer>();
  private knownAudience: Audience | undefined;

  constructor(
    network: Network,
    public time: number,
  ) {
    this.space = new Space(network);
    this.paths = new Paths(this.space, undefined);
  }

  get nextDue(): number {
    return this.agenda.firstKey;
  }

  get audience(): Audience {
    if (this.knownAudience) return this.knownAudience;
    const heard = [...this.peers.values()].filter(({ isUp, isHeard }) => isUp && isHeard);
    const unknown = (version: number): Peer[] =>
      heard.filter(({ hasTable, firstShown }) => !hasTable && firstShown[version] !== null);
    const known = heard.filter(({ hasTable, view }) => hasTable && view === 'collector').length;
    this.knownAudience = { known, unknown: [unknown(0), unknown(1)] };
    return this.knownAudience;
  }

  wake(what: string | Peer, time: number): void {
    this.agenda.push(time, what);
  }

  peer(vantage: Vantage): Peer {
    const key = keyOf(vantage);
    const peer = this.peers.get(key) ?? {
      ...vantage,
      isUp: true,
      wentWithFeed: false,
      isHeard: !this.unheard.has(vantage.collector),
      hasTable: false,
      changedAt: 0,
      firstShown: [null, null],
      staleIn: new Set(),
    };
    this.peers.set(key, peer);
    return peer;
  }

  change(peer: Peer, state: Partial<PeerState>): void {
    Object.assign(peer, state);
    this.knownAudience = undefined;
    this.dirty.add(subjects.session(peer));
    if (state.changedAt !== undefined)
      for (const delay of [0, TABLE_TIME, STALE_WHILE_DOWN]) this.wake(peer, state.changedAt + delay);
  }

  slot(prefix: NamedPrefix): Slot {
    const { address, length, text } = prefix;
    const slot = this.slots.get(text) ?? new Slot({ address, length, text }, this.space.listing(prefix));
    this.slots.set(text, slot);
    return slot;
  }

  announce(peer: Peer, prefix: NamedPrefix, pathId: number, text: string, isBlackhole: boolean): void {
    let slot = this.slots.get(prefix.text);
    const route = slot?.routeOf(peer, pathId);
    const { gaps } = peer;
    if (route && !route.isStale && route.gaps === gaps && route.path.text === text && route.isBlackhole === isBlackhole)
      return;
    const path = this.paths.of(peer, text);
    if (!path.isWanted && !(slot ? slot.listed : this.space.holds(prefix))) {
      this.withdraw(peer, prefix, pathId);
      return;
    }
    slot ??= this.slot(prefix);
    if (route) Object.assign(route, { path, isBlackhole, isStale: false, gaps });
    else slot.add({ peer, pathId, path, isBlackhole, isStale: false, gaps });
    this.dirty.add(prefix.text);
    const version = versionOf(prefix);
    if (slot.listed && !path.isInternal && peer.firstShown[version] === null) {
      peer.firstShown[version] = this.time;
      this.change(peer, {});
    }
  }

  withdraw(peer: Peer, prefix: NamedPrefix, pathId: number): void {
    const slot = this.slots.get(prefix.text);
    const route = slot?.routeOf(peer, pathId);
    if (!route) return;
    slot?.remove(peer, (one) => one === route);
    this.dirty.add(prefix.text);
  }

  reset(peer: Peer, prefix: NamedPrefix, pathId: number): void {
    const slot = this.slots.get(prefix.text);
    const route = slot?.routeOf(peer, pathId);
    if (!slot || !route) return;
    route.isStale = true;
    peer.staleIn.add(slot);
    this.dirty.add(prefix.text);
    if (peer.changedAt !== this.time) this.change(peer, { changedAt: this.time });
  }

  /** Reads every route again, by another file or other relationships. */
  reread(): void {
    this.paths = new Paths(this.space, this.relations);
    for (const slot of this.slots.values()) {
      slot.listed = this.space.listing(slot.prefix);
      if (!slot.isExpected) slot.sight = undefined;
      for (const [peer, routes] of slot.routes) {
        for (const route of routes) route.path = this.paths.of(peer, route.path.text);
        if (!slot.listed) slot.remove(peer, ({ path }) => !this.paths.of(peer, path.text).isWanted);
      }
      this.dirty.add(slot.prefix.text);
    }
  }

  /** The subjects to judge in this second, in an order that does not depend on that of the inputs. */
  takeDirty(): string[] {
    let peersChanged = this.knownAudience === undefined;
    while (this.agenda.firstKey <= this.time) {
      const what = this.agenda.pop();
      if (typeof what === 'string') this.dirty.add(what);
      else {
        this.dropStale(what);
        peersChanged = true;
      }
    }
    if (peersChanged) for (const { prefix } of this.thinned) this.dirty.add(prefix.text);
    const taken = [...this.dirty].sort();
    this.dirty.clear();
    return taken;
  }

  /** Nothing is dropped while we cannot hear the peer. A router's own session that is down has no routes, unless it went with its feed. */
  private dropStale(peer: Peer): void {
    const ofRouter = peer.wentWithFeed ? TABLE_TIME : 0;
    const whileDown = peer.view === 'collector' ? STALE_WHILE_DOWN : ofRouter;
    if (!peer.isHeard || (!peer.isUp && this.time < peer.changedAt + whileDown)) return;
    for (const slot of peer.staleIn) {
      if (peer.isUp && !hasSentTable(peer, versionOf(slot.prefix), this.time)) continue;
      peer.staleIn.delete(slot);
      slot.remove(peer, ({ isStale }) => isStale);
      this.dirty.add(slot.prefix.text);
    }
  }
}
