/** What the detector saves, and how it reads version 1, which kept its own owners and links where there now is the map. */
import { IPV4, IPV6 } from '../../../formats/bgp/family.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import type { Source } from '../findings.js';
import { SETTLED } from '../measures.js';
import type { Episode } from './episodes.js';
import { COVERED, lossKey, type SavedLosses, UNREACHABLE } from './losses.js';
import { CARRIED } from './route-marks.js';
import type { Scene } from './scene.js';
import type { Sighting } from './sighting.js';
import type { SavedSurge } from './surge.js';
import type { SavedSurges } from './surges.js';
import { withoutRoutes } from './visibility.js';

export type Saved = {
  now: number;
  began: number;
  visibility: Int32Array;
  episodes: Episode[];
  surges: SavedSurges;
  losses: SavedLosses;
};

type Numbers<Name extends string> = Record<Name, number>;
type OldSighting = Omit<Sighting, 'fixed'> &
  Numbers<'ownerSince' | 'ownerPrefixes' | 'pairSince' | 'suspectNeighbours'> &
  Record<'isNeighbour' | 'sharesUpstream' | 'isNewAs', boolean> & { path: string; newLinks: number[][] };
type OldSurge = {
  facts: SavedSurge['facts'] & Numbers<'receiverNeighbours' | 'senderNeighbours'>;
  origins: number[];
  routes: Int32Array;
  states: Int32Array | null;
  sources: [number, number, string][];
};
type OldLoss = Omit<SavedLosses['losses'][number], 'lost'> & Record<'lost' | 'unreachable', number[]>;
type Version1 = {
  now: number;
  dumpedFamilies: number;
  topology: { links: Int32Array };
  claims: { first: Int32Array; words: Int32Array };
  episodes: (Omit<Episode, 'sightings'> & { sightings: OldSighting[] })[];
  surges: OldSurge[];
  losses: {
    visibility: Int32Array;
    losses: OldLoss[];
    withdrawers: (Numbers<'origin' | 'at'> & { peers: number[] })[];
  };
};

/** The words of a claim, and what stood for a starting table in place of a time. */
const [ORIGIN, NEXT, SINCE, DOUBT] = [0, 1, 3, 5];
const SUSPECT = -1;
const IN_TABLE = 1;

/** The map starts from the peers' tables. This adds what only the old detector remembered. */
function teachMap({ known }: Scene, { claims: { first, words }, topology: { links }, now }: Version1): void {
  for (let prefix = 1; prefix < first.length; prefix++)
    for (let claim = first[prefix]; claim !== 0; claim = words[claim + NEXT]) {
      const fact = known.origins.of(prefix, words[claim + ORIGIN]);
      if (words[claim + DOUBT] === SUSPECT) known.owners.setDoubt(fact, true);
      else if (now - (words[claim + SINCE] >>> 0) >= SETTLED) known.owners.inherit(fact, now);
    }
  for (let at = 0; at < links.length; at += 3)
    if (now - (links[at + 2] >>> 0) >= SETTLED) known.links.inherit(known.addLink(links[at], links[at + 1], IPV4), now);
}

function sightingOf({ prefixes, known }: Scene, old: OldSighting): Sighting {
  const {
    path,
    newLinks,
    ownerSince,
    ownerPrefixes,
    pairSince,
    suspectNeighbours,
    isNeighbour,
    sharesUpstream,
    isNewAs,
    ...rest
  } = old;
  const timeOf = (time: number): number | null => (time === IN_TABLE ? 0 : time || null);
  if (old.beyond !== 0) known.links.setDoubt(known.addLink(old.suspect, old.beyond, prefixes.family(old.prefix)), true);
  const fixed = {
    ...{ kind: old.kind, suspect_asn: old.suspect >>> 0, start: old.start, prefix: prefixes.text(old.prefix) },
    ...{
      as_path: path,
      new_links: JSON.stringify(newLinks),
      pair_since: timeOf(pairSince),
      suspect_neighbours: suspectNeighbours,
    },
    ...{ owner_asn: old.owner >>> 0 || null, owner_prefix: old.owner === 0 ? null : prefixes.text(old.ownerPrefix) },
    ...{ owner_since: timeOf(ownerSince), owner_prefixes: ownerPrefixes },
    ...{ is_neighbour: Number(isNeighbour), shares_upstream: Number(sharesUpstream), is_new_as: Number(isNewAs) },
    ...{ audience: null, hides_origin: null, earlier_findings: null, owner_routes: null },
    ...{ suspect_size: null, upstream_size: null, beyond_size: null, shared_asn: null, similar_prefix: null },
  };
  return {
    ...rest,
    fixed,
    breaks: 0,
    secondsAway: 0,
    peersViaSuspect: 0,
    prependedPeers: 0,
    ownerFewest: 0,
    ownerWithdrawals: 0,
    ownerWentLater: false,
  };
}

function surgeOf({ facts, origins, routes, states, sources }: OldSurge, hasTable: boolean): SavedSurge[] {
  if (states === null) return [];
  const { receiverNeighbours, senderNeighbours, ...rest } = facts;
  const fixed = {
    ...{ receiver_neighbours: receiverNeighbours, sender_neighbours: senderNeighbours, has_table: Number(hasTable) },
    ...{ audience: null, receiver_is: null, receiver_size: null, sender_size: null },
  };
  const carried = new Map(origins.map((origin) => [origin, 0]));
  for (const [i, state] of states.entries())
    if (state === CARRIED) carried.set(routes[3 * i + 2], (carried.get(routes[3 * i + 2]) ?? 0) + 1);
  return [
    {
      facts: {
        ...rest,
        fixed,
        foreignSources: sources.map(([source]) => source),
        peerRoutes: 0,
        mayBeSmall: true,
        addedAt: facts.grownAt,
        heldOrigins: 0,
        otcRoutes: 0,
      },
      holds: Array.from(carried, ([origin, count]) => [origin, count, facts.grownAt]),
      routes,
      states,
      sources: sources.map((source): Required<Source> => [...source, null, 0]),
    },
  ];
}

function lossesOf({ prefixes }: Scene, { losses, withdrawers }: Version1['losses']): SavedLosses {
  return {
    losses: losses.map(({ lost, unreachable, ...facts }) => {
      const isUnreachable = new Set(unreachable);
      return {
        ...facts,
        family: prefixes.family(lost[0]),
        audience: null,
        gainedAt: 0,
        handedOver: 0,
        mostDown: facts.spells > 1 ? facts.down.length : lost.length,
        lost: lost.map((prefix) => [prefix, isUnreachable.has(prefix) ? UNREACHABLE : COVERED]),
      };
    }),
    withdrawers: withdrawers.flatMap(({ origin, at, peers }) =>
      [IPV4, IPV6].map((family) => ({ key: lossKey(origin, family), at, peers: [...peers], handedOver: [] })),
    ),
  };
}

export function savedNow(scene: Scene, fields: Fields, version: number): Saved {
  if (version > 1) return fields as Saved;
  const old = fields as Version1;
  teachMap(scene, old);
  return {
    now: old.now,
    began: old.topology.links.reduce(
      (first, word, at) => (at % 3 === 2 ? Math.min(first, word >>> 0) : first),
      old.now,
    ),
    visibility: withoutRoutes(old.losses.visibility),
    episodes: old.episodes.map((episode) => ({
      ...episode,
      sightings: episode.sightings.map((one) => sightingOf(scene, one)),
    })),
    surges: {
      surges: old.surges.flatMap((surge) => surgeOf(surge, old.dumpedFamilies !== 0)),
      tables: { latest: [[], []], steady: [[], []] },
    },
    losses: lossesOf(scene, old.losses),
  };
}
