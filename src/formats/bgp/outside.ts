/** Telling from its prefixes alone that an UPDATE has nothing in an address space. Whatever is unusual is left to `Update`. */
import { type AddressSpace, GLANCE_BITS } from './address-space.js';
import { EXTENDED_LENGTH, MP_REACH, MP_UNREACH } from './attribute-types.js';
import { addressSize, familyOf, IPV4, OTHER_FAMILY } from './family.js';
import { Nlri } from './nlri.js';

export const MAY_BE_INSIDE = -1;
/** The AFI and the SAFI. */
const FAMILY_BYTES = 3;

const nlri = new Nlri();

/** Whether the bytes are whole prefixes with no path ids, of which none meets the space. */
function areOutside(space: AddressSpace, view: DataView, start: number, end: number, family: number): boolean {
  const glance = space.glance(family);
  const longest = 8 * addressSize(family);
  for (let at = start; at < end; ) {
    const length = view.getUint8(at);
    const next = at + 1 + ((length + 7) >> 3);
    // Path ids often look like default routes.
    if (length === 0 || length > longest || next > end) return false;
    if (length < GLANCE_BITS || glance[view.getUint16(at + 1)] !== 0) {
      nlri.locate(view, at, next, family);
      nlri.next();
      if (space.meets(nlri)) return false;
    }
    at = next;
  }
  return true;
}

/** For an MP_REACH_NLRI or an MP_UNREACH_NLRI. One without prefixes may be an End-of-RIB. */
function mpFamilies(space: AddressSpace, view: DataView, type: number, start: number, end: number): number {
  if (start + FAMILY_BYTES >= end) return MAY_BE_INSIDE;
  const family = familyOf(view.getUint16(start), view.getUint8(start + 2));
  // The next hop has its size before it, and a reserved byte after it.
  const at = start + FAMILY_BYTES + (type === MP_REACH ? view.getUint8(start + FAMILY_BYTES) + 2 : 0);
  if (family === OTHER_FAMILY || at >= end || !areOutside(space, view, at, end, family)) return MAY_BE_INSIDE;
  return type === MP_REACH ? 1 << family : 0;
}

/** For the whole body of an UPDATE with no path ids: a bit for each family that it announces, or MAY_BE_INSIDE. */
export function familiesOutside(space: AddressSpace, view: DataView, start: number, end: number): number {
  // One with only its two lengths is an End-of-RIB.
  if (end - start <= 4) return MAY_BE_INSIDE;
  const withdrawnEnd = start + 2 + view.getUint16(start);
  if (withdrawnEnd + 2 > end) return MAY_BE_INSIDE;
  const attributesEnd = withdrawnEnd + 2 + view.getUint16(withdrawnEnd);
  if (attributesEnd > end || !areOutside(space, view, start + 2, withdrawnEnd, IPV4)) return MAY_BE_INSIDE;
  if (!areOutside(space, view, attributesEnd, end, IPV4)) return MAY_BE_INSIDE;
  let families = attributesEnd < end ? 1 << IPV4 : 0;
  for (let at = withdrawnEnd + 2; at < attributesEnd; ) {
    const isExtended = (view.getUint8(at) & EXTENDED_LENGTH) !== 0;
    const value = at + (isExtended ? 4 : 3);
    if (value > attributesEnd) return MAY_BE_INSIDE;
    const type = view.getUint8(at + 1);
    at = value + (isExtended ? view.getUint16(at + 2) : view.getUint8(at + 2));
    if (at > attributesEnd) return MAY_BE_INSIDE;
    // MAY_BE_INSIDE has every bit set, so it stays.
    if (type === MP_REACH || type === MP_UNREACH) families |= mpFamilies(space, view, type, value, at);
  }
  return families;
}
