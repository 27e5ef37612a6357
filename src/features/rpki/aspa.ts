/** AS_PATH verification by ASPAs (draft-ietf-sidrops-aspa-verification-28, §5). */
import { AS_SEQUENCE, AS_SET, type PathSegment } from '../../formats/bgp/as-path.js';
import type { RpkiSet } from '../../sources/rpki/set.js';

/** `downstream` is for routes from a provider. `upstream` is for those from a customer, a lateral peer or a route server. */
export const PROCEDURES = ['downstream', 'upstream'] as const;
export type Procedure = (typeof PROCEDURES)[number];

/** The ASPA of the first AS does not name the second as a provider. */
export type DeniedLink = [asn: number, neighbour: number];

/**
 * The route went over `first`, which cannot be uphill, and later over `second`, which cannot be downhill. Either link
 * alone is sound. Without `second`, that later link is the one to the AS that verifies.
 */
export interface Valley {
  first: DeniedLink;
  second?: DeniedLink;
}

export interface PathVerdict {
  state: 'valid' | 'unknown' | 'invalid';
  /** None if the path is invalid for its form: it is empty, or has an AS_SET. */
  valleys: Valley[];
}

/**
 * The draft leaves the check that a path begins with the neighbour's AS to the BGP speaker (§5.1). So do we, since
 * route servers, iBGP peers and a router's own tables rightly fail it. Segments of a confederation are passed over.
 */
export function verifyPath(segments: PathSegment[], procedure: Procedure, set: RpkiSet): PathVerdict {
  const fromOrigin = segments
    .flatMap(({ type, asns }) => (type === AS_SEQUENCE ? asns : []))
    .filter((asn, i, all) => asn !== all[i - 1])
    .reverse();
  if (fromOrigin.length === 0 || segments.some(({ type }) => type === AS_SET)) return { state: 'invalid', valleys: [] };
  const up = rampOf(fromOrigin, set);
  const down = procedure === 'downstream' ? rampOf(fromOrigin.toReversed(), set) : { least: 0, most: 0 };
  if (up.most + down.most < fromOrigin.length)
    return { state: 'invalid', valleys: valleysOf(fromOrigin, procedure, set) };
  return { state: up.least + down.least < fromOrigin.length ? 'unknown' : 'valid', valleys: [] };
}

/** For how many ASes the path surely climbs from its first one, and for how many it may (§5.4). */
function rampOf(asns: number[], set: RpkiSet): { least: number; most: number } {
  let least = asns.length;
  for (let length = 1; length < asns.length; length++) {
    const isProvider = set.hasProvider(asns[length - 1], asns[length]);
    if (!isProvider) least = Math.min(least, length);
    if (isProvider === false) return { least, most: length };
  }
  return { least, most: asns.length };
}

/** The ramps may end far from the fault, at an ordinary peering. So this takes the nearest two links that prove each valley. */
function valleysOf(fromOrigin: number[], procedure: Procedure, set: RpkiSet): Valley[] {
  const valleys: Valley[] = [];
  let first: DeniedLink | undefined;
  for (let i = 1; i < fromOrigin.length; i++) {
    const [sender, receiver] = [fromOrigin[i - 1], fromOrigin[i]];
    if (first && set.hasProvider(receiver, sender) === false) {
      valleys.push({ first, second: [receiver, sender] });
      first = undefined;
    }
    if (set.hasProvider(sender, receiver) === false) first = [sender, receiver];
  }
  return first && procedure === 'upstream' ? [...valleys, { first }] : valleys;
}
