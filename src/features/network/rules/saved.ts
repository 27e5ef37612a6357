/** What the peers' tables cannot tell a new run, as JSON. */
import { parsePrefix } from '../../../formats/bgp/address.js';
import type { Vrp } from '../../../sources/rpki/set.js';
import type { NamedPrefix, Vantage } from './inputs.js';
import { CHANGE_STANDS, type RoaChange } from './kinds/roa-change.js';
import { Roas } from './kinds/rpki-invalid.js';
import { isUsual, newSight } from './kinds/visibility.js';
import { type Scene, subjects } from './scene.js';
import type { Holder, Peer, PeerState, Sight, Slot } from './tables.js';

/** Peers are given by their places in `peers`. */
export interface SavedScene {
  peers: (Vantage & PeerState)[];
  /** Most prefixes have the same usual peers, so each such list is here once. */
  audiences: number[][];
  slots: {
    prefix: string;
    origin: number | null;
    isInvalid: boolean;
    sight?: Pick<Sight, 'firstSeen' | 'state'> & { audience: number; others: [number, Holder][] };
    stale: [peer: number, pathId: number, path: string, isBlackhole: boolean][];
  }[];
  unheard: string[];
  troubles: [string, string][];
  mistake?: string;
  vrps?: Vrp[];
  roasFor: string[];
  roaChanges: [string, RoaChange][];
}

export const namedPrefix = (text: string): NamedPrefix => ({ ...parsePrefix(text), text });

export function saveScene(scene: Scene): SavedScene {
  const places = new Map([...scene.peers.values()].map((peer, place) => [peer, place]));
  const placeOf = (peer: Peer): number => places.get(peer) as number;
  const audiences = new Map<string, number>();
  const saveSight = ({ firstSeen, state, holders }: Sight): SavedScene['slots'][number]['sight'] => {
    const steady: number[] = [];
    const others: [number, Holder][] = [];
    for (const [peer, holder] of holders) {
      if (holder.lostAt === null && isUsual(holder, scene.time)) steady.push(placeOf(peer));
      else others.push([placeOf(peer), { ...holder }]);
    }
    const key = JSON.stringify(steady.sort((a, b) => a - b));
    if (!audiences.has(key)) audiences.set(key, audiences.size);
    return { firstSeen, state, audience: audiences.get(key) as number, others };
  };
  const hasStale = new Set([...scene.peers.values()].flatMap(({ staleIn }) => [...staleIn]));
  const staleOf = (slot: Slot): SavedScene['slots'][number]['stale'] =>
    (hasStale.has(slot) ? [...slot.routes.values()].flat() : [])
      .filter(({ isStale }) => isStale)
      .map(({ peer, pathId, path, isBlackhole }) => [placeOf(peer), pathId, path.text, isBlackhole]);
  const slots = [...scene.slots.values()]
    .filter((slot) => slot.sight || slot.isInvalid || hasStale.has(slot))
    .map((slot) => {
      const { prefix, origin, isInvalid, sight } = slot;
      return { prefix: prefix.text, origin, isInvalid, sight: sight && saveSight(sight), stale: staleOf(slot) };
    });
  return {
    peers: [...scene.peers.values()].map(({ staleIn: _, ...peer }) => structuredClone(peer)),
    audiences: [...audiences.keys()].map((key) => JSON.parse(key)),
    slots,
    unheard: [...scene.unheard],
    troubles: [...scene.troubles],
    mistake: scene.mistake,
    vrps: scene.roas?.vrps,
    roasFor: scene.roasFor,
    roaChanges: structuredClone([...scene.roaChanges]),
  };
}

export function loadScene(scene: Scene, saved: SavedScene): void {
  const peers = saved.peers.map((stored) => {
    const peer = scene.peer(stored);
    scene.change(peer, structuredClone(stored));
    return peer;
  });
  for (const { prefix, origin, isInvalid, sight, stale } of saved.slots) {
    const slot = Object.assign(scene.slot(namedPrefix(prefix)), { origin, isInvalid });
    scene.dirty.add(prefix);
    for (const [place, pathId, text, isBlackhole] of stale) {
      const peer = peers[place];
      slot.add({ peer, pathId, path: scene.paths.of(peer, text), isBlackhole, isStale: true });
      peer.staleIn.add(slot);
    }
    if (!sight || !slot.isExpected) continue;
    slot.sight = { ...newSight(sight.firstSeen), state: sight.state };
    for (const place of saved.audiences[sight.audience])
      slot.sight.holders.set(peers[place], { since: sight.firstSeen, lostAt: null, isUsual: true });
    for (const [place, holder] of sight.others) slot.sight.holders.set(peers[place], { ...holder });
  }
  for (const collector of saved.unheard) scene.unheard.add(collector);
  for (const [name, trouble] of saved.troubles) scene.troubles.set(name, trouble);
  for (const [prefix, change] of saved.roaChanges) {
    scene.roaChanges.set(prefix, { ...change });
    scene.wake(subjects.roa(prefix), change.time + CHANGE_STANDS);
  }
  Object.assign(scene, { mistake: saved.mistake, roas: saved.vrps && new Roas(saved.vrps), roasFor: saved.roasFor });
}
