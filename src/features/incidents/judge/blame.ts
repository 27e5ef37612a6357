/** Which AS a suspect route is laid to. A path names others, and a forged one names innocent ones. */
import { SETTLED, SMALL_AS } from '../measures.js';
import { speakerOf, withoutPoison } from '../path-ends.js';
import { type Court, most } from './court.js';
import { hopsOf, isNewLink, ownerAge, type RouteCase } from './route-case.js';

export interface Blame {
  kind: 'hijack' | 'forged_path';
  /** The AS that announced the route, or stands at the near end of the new link. */
  asn: number;
  /** The AS before that one, if it may have forged it. */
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

function blameForLink(one: RouteCase): Blame {
  const { rows, lead, hops } = one;
  const plain: Blame = { kind: 'forged_path', asn: lead.suspect_asn, suspect: lead.suspect_asn };
  if (!withoutPoison(hops).includes(plain.asn)) return { ...plain, suspect: hops[hops.length - 1] };
  const upstream = newUpstream(one, plain.asn);
  if (upstream === undefined) return plain;
  if (newUpstream(one, upstream) !== undefined) return { ...plain, upstream, suspect: null };
  // Of two new links in a row, an AS that nobody has seen is more likely the author than one that gives transit.
  const isStranger = rows.every((row) => row.audience !== null && row.upstream_size === null);
  return isStranger && rows.some((row) => row.suspect_size) ? { ...plain, upstream, suspect: upstream } : plain;
}

export const blameOf = (one: RouteCase, court: Court): Blame =>
  one.lead.kind === 'forged_path' ? blameForLink(one) : blameForOrigin(one, court);

export const isPoisoning = ({ kind, asn, upstream, suspect }: Blame): boolean =>
  kind === 'forged_path' && upstream === undefined && suspect !== asn;
