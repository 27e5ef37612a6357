/** Who speaks at the end of a path. That is not always its last AS. Paths here have no prepending. */
import { isPrivate } from '../../formats/bgp/address.js';

/** Routers prepend up to about this many times, and a count is sometimes typed where an AS belongs. */
const MOST_PREPENDS = 16;
export const mayBeCount = (asn: number): boolean => asn <= MOST_PREPENDS;

/** An AS poisons its route by putting others between two copies of itself. This is the path up to the first copy. */
export const withoutPoison = (hops: number[]): number[] => hops.slice(0, hops.indexOf(hops[hops.length - 1]) + 1);

/**
 * The AS that answers for a route to the address space of `owner`. A private AS means nothing on the Internet, so the public one
 * before it does; and so does the AS before a count. `isNew` tells whether a link had not been seen.
 */
export function speakerOf(
  path: number[],
  owner: number | null,
  isNew: (receiver: number, sender: number) => boolean,
): number {
  const hops = withoutPoison(path);
  let at = hops.length - 1;
  if (at > 0 && mayBeCount(hops[at]) && isNew(hops[at - 1], hops[at])) return hops[at - 1];
  if (owner !== null && (isPrivate(owner) || hops.includes(owner))) return hops[at];
  while (at > 0 && isPrivate(hops[at])) at--;
  return isPrivate(hops[at]) ? hops[hops.length - 1] : hops[at];
}
