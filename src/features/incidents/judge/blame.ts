/** Which AS a suspect route is laid to. A path names others, and a forged one names innocent ones. */
import { SETTLED, SMALL_AS } from '../measures.js';
import { speakerOf, withoutPoison } from '../path-ends.js';
import { type Court, most } from './court.js';
import { hopsOf, isNewLink, ownerAge, type RouteCase } from './route-case.js';

export interface Blame {
  kind: 'hijack' | 'forged_path';
  /** The AS that announced the route, or stands at the near end of the new link. */
  asn: number;
  /** The AS that may have forged this origin. */
  upstream?: number;
  /** Null if the routes cannot tell. */
  suspect: number | null;
}

/** Whether it gives transit to few. Side data speaks only of an AS that the map does not know. */
export function isSmall(asn: number, size: number | null, { side }: Court): boolean {
  return (size ?? side.relations?.customerCount(asn) ?? 0) <= SMALL_AS;
}

/** The AS before this one, if every collector's path has it there over a link that is new. */
export function newUpstream({ rows, hops }: RouteCase, asn: number): number | undefined {
  const upstream = hops[hops.indexOf(asn) - 1];
  return rows.every((row) => isNewLink(row, upstream, asn) && hopsOf(row)[0] !== upstream) ? upstream : undefined;
}

function blameForOrigin(one: RouteCase, court: Court): Blame {
  const { rows, lead, hops, ofOwner } = one;
  const { owner_asn: owner } = lead;
  const { relations, organisations } = court.side;
  // An earlier release took the last AS.
  const isOld = lead.audience === null && hops.length > 0;
  const asn = isOld ? speakerOf(hops, owner, (a, b) => isNewLink(lead, a, b)) : lead.suspect_asn;
  const plain: Blame = { kind: 'hijack', asn, suspect: asn };
  const upstream = newUpstream(one, asn);
  if (owner === null || upstream === undefined || hops.includes(owner) || asn !== hops.at(-1)) return plain;
  const size = rows.some((row) => row.upstream_size !== null) ? most(rows, (row) => row.upstream_size ?? 0) : null;
  if (
    isOld ||
    ownerAge(lead) < SETTLED ||
    !isSmall(upstream, size, court) ||
    relations?.between(upstream, asn) !== undefined
  )
    return plain;
  const isTied =
    ofOwner.some((row) => row.is_neighbour || row.pair_since !== null) ||
    relations?.between(asn, owner) !== undefined ||
    organisations?.areSiblings(asn, owner) === true;
  if (isTied) return { kind: 'forged_path', asn, upstream, suspect: upstream };
  return rows.some((row) => !row.is_new_as) ? { kind: 'hijack', asn, upstream, suspect: null } : plain;
}

export function blameOf(one: RouteCase, court: Court): Blame {
  const { lead, hops } = one;
  if (lead.kind !== 'forged_path') return blameForOrigin(one, court);
  const asn = lead.suspect_asn;
  if (!withoutPoison(hops).includes(asn)) return { kind: 'forged_path', asn, suspect: hops[hops.length - 1] };
  return { kind: 'forged_path', asn, suspect: asn };
}
