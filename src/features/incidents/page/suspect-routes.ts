/** Which prefixes took the suspect way of a leak, a hijack or a forged path, and when. */
import { parsePrefix } from '../../../formats/bgp/address.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import { endsRoute, setsRoute } from '../../history/format/layout.js';
import type { Spells } from '../../history/page/spells.js';
import { entriesByTime } from '../../history/reader/by-time.js';
import type { HistoryPeer } from '../../history/reader/segment.js';
import type { Subject } from '../../history/views/subject.js';
import { LINGER } from '../detect/surges.js';
import type { Incident } from '../incident.js';

export interface Taken {
  prefix: string;
  length: number;
  /** The origins of its suspect routes. */
  origins: Set<number>;
  /** The peers that had such a route. */
  peers: Set<HistoryPeer>;
  /** When some peer had one. */
  spells: Spells;
}

/** Room for a peer's number beside a path id. */
const PATH_IDS = 2 ** 32;

/** As the detector reads a path: without prepending, sets, confederations and AS 0. */
function plainPath(path: string): string {
  const hops = path
    .replace(/[{([][^})\]]*./g, '')
    .split(' ')
    .filter((hop) => hop !== '' && hop !== '0');
  return hops.filter((hop, i) => hop !== hops[i - 1]).join(' ');
}

/** Tells whether a path, as the history has it, is one of an incident's. */
export function suspectPaths({ carries }: Incident): (path: string) => boolean {
  const known = new Map<string, boolean>();
  return (path) => {
    if (!known.has(path)) known.set(path, carries(plainPath(path)));
    return known.get(path) as boolean;
  };
}

export function takenPrefixes({ history, period, filters }: Subject, incident: Incident): Taken[] {
  const isSuspect = suspectPaths(incident);
  // The detector counts a leak's stragglers too.
  const counted = incident.seenUntil + (incident.kind === 'leak' ? LINGER : 0);
  const found = new Map<string, Taken & { live: Set<number> }>();
  const entries = entriesByTime(history, {
    collector: filters.collector,
    prefix: incident.prefixes().map(parsePrefix),
    start: incident.start,
    end: period.end,
    kinds: (kind) => setsRoute(kind) || endsRoute(kind),
    depth: 'routes',
  });
  for (const entry of entries) {
    const { prefix, peer, time } = entry;
    if (!isUnicast(prefix.family)) continue;
    const route = peer.number * PATH_IDS + entry.pathId;
    let taken = found.get(prefix.text);
    if (!setsRoute(entry.kind) || !isSuspect(entry.pathText)) {
      if (taken?.live.delete(route) && taken.live.size === 0) taken.spells.push(time);
      continue;
    }
    if (!taken) {
      taken = {
        prefix: prefix.text,
        length: prefix.length,
        origins: new Set(),
        peers: new Set(),
        spells: [],
        live: new Set(),
      };
      found.set(prefix.text, taken);
    }
    if (taken.live.size === 0) taken.spells.push(time);
    taken.live.add(route);
    if (time > counted) continue;
    taken.origins.add(entry.originAsn);
    taken.peers.add(peer);
  }
  for (const { live, spells } of found.values()) if (live.size > 0) spells.push(period.end);
  return [...found.values()];
}
