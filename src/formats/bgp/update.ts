import { Attributes, MP_REACH, MP_UNREACH } from './attributes.js';
import { familyName, familyOf, IPV4, OTHER_FAMILY } from './family.js';
import { Nlri } from './nlri.js';

export const OPEN = 1;
export const UPDATE = 2;
export const NOTIFICATION = 3;
export const KEEPALIVE = 4;
export const ROUTE_REFRESH = 5;
export const HEADER_SIZE = 19;

/** What is known of how a session encodes its UPDATEs. */
export interface Encoding {
  asWidth: number;
  /** The record says that prefixes have path ids. */
  addPath: boolean;
  /** A bit for each family in which path ids were found although the records did not say so. */
  hiddenPathIds: number;
}

/** A reusable UPDATE: its bytes, an index of its attributes, and four runs of prefixes, decoded on demand. */
export class Update {
  readonly attributes = new Attributes();
  readonly withdrawn = new Nlri();
  readonly mpWithdrawn = new Nlri();
  readonly announced = new Nlri();
  readonly mpAnnounced = new Nlri();
  /** The message's size on the wire; 0 if it was rebuilt from text. */
  wireSize = 0;
  /** The family whose End-of-RIB this is (RFC 4724 §2). */
  endOfRib: string | undefined;
  /** A family that the message carries and that is not classified. */
  skippedFamily: string | undefined;
  /** A run of prefixes ended in bytes that are no prefix; the whole prefixes before them stand. */
  hasStrayBytes = false;

  /**
   * Reads the body that runs from `start` to `end`, of which the bytes from `cut` on are missing.
   * Returns what is wrong if the message is malformed, in which case none of it may be used.
   */
  parse(view: DataView, start: number, end: number, cut: number, encoding: Encoding): string | undefined {
    this.wireSize = end - start + HEADER_SIZE;
    this.endOfRib = undefined;
    this.skippedFamily = undefined;
    this.hasStrayBytes = false;
    this.mpWithdrawn.locate(view, 0, 0, IPV4);
    this.mpAnnounced.locate(view, 0, 0, IPV4);
    this.announced.locate(view, 0, 0, IPV4);

    if (start + 2 > cut) return 'the UPDATE is too short';
    const withdrawnEnd = start + 2 + view.getUint16(start);
    if (withdrawnEnd + 2 > end) return 'the withdrawn routes overrun the message';
    this.frame(this.withdrawn, view, start + 2, withdrawnEnd, cut, IPV4, encoding);
    if (withdrawnEnd + 2 > cut) return undefined;

    const attributesAt = withdrawnEnd + 2;
    const attributesEnd = attributesAt + view.getUint16(withdrawnEnd);
    if (attributesEnd > end) return 'the attributes overrun the message';
    const { attributes } = this;
    const fault = attributes.scan(view, attributesAt, attributesEnd, encoding.asWidth, Math.min(attributesEnd, cut));
    // Attributes that a cut took away are no reason to distrust the withdrawals before them.
    if (fault !== undefined) return attributesEnd > cut ? undefined : fault;
    if (attributesEnd < cut) this.frame(this.announced, view, attributesEnd, end, cut, IPV4, encoding);
    if (end - start === 4) this.endOfRib = familyName(1, 1);

    if (attributes.has(MP_UNREACH)) {
      const at = attributes.at[MP_UNREACH];
      if (attributes.size[MP_UNREACH] < 3) return 'MP_UNREACH_NLRI is too short';
      const isAlone = at + 3 === end && at - start <= 8;
      if (isAlone) this.endOfRib = familyName(view.getUint16(at), view.getUint8(at + 2));
      else this.frameMp(this.mpWithdrawn, MP_UNREACH, at + 3, end > cut ? cut : -1, encoding);
    }
    if (attributes.has(MP_REACH)) {
      const fits = attributes.useMpNextHop(false);
      // One reserved byte follows the next hop.
      const nlriAt = attributes.nextHopAt + attributes.nextHopSize + 1;
      if (!fits || nlriAt > attributes.at[MP_REACH] + attributes.size[MP_REACH]) return 'MP_REACH_NLRI is too short';
      this.frameMp(this.mpAnnounced, MP_REACH, nlriAt, end > cut ? cut : -1, encoding);
    }
    return undefined;
  }

  /** The size of its four runs of prefixes together, and so at least their number. */
  get prefixBytes(): number {
    return this.withdrawn.size + this.mpWithdrawn.size + this.announced.size + this.mpAnnounced.size;
  }

  /** Points the attributes' next hop at the one that belongs to `announced` or `mpAnnounced`. */
  attributesOf(nlri: Nlri): Attributes {
    if (nlri === this.announced) this.attributes.useNextHop();
    else this.attributes.useMpNextHop(false);
    return this.attributes;
  }

  private frameMp(nlri: Nlri, type: number, nlriAt: number, cut: number, encoding: Encoding): void {
    const { view, at, size } = this.attributes;
    const afi = view.getUint16(at[type]);
    const safi = view.getUint8(at[type] + 2);
    const family = familyOf(afi, safi);
    const end = at[type] + size[type];
    if (family === OTHER_FAMILY) this.skippedFamily = familyName(afi, safi);
    else this.frame(nlri, view, nlriAt, end === cut ? end + 1 : end, end, family, encoding);
  }

  /** Settles whether a run has path ids, and where its whole prefixes end. */
  private frame(
    nlri: Nlri,
    view: DataView,
    start: number,
    end: number,
    cut: number,
    family: number,
    encoding: Encoding,
  ): void {
    nlri.locate(view, start, Math.min(end, cut), family);
    if (nlri.isEmpty) return;
    const bit = 1 << family;
    const expected = encoding.addPath || (encoding.hiddenPathIds & bit) !== 0;
    nlri.addPath = expected;
    if (nlri.wholeUntil(expected, true) === end) return;
    if (end <= cut && nlri.wholeUntil(!expected, true) === end) {
      nlri.addPath = !expected;
      if (!encoding.addPath) encoding.hiddenPathIds ^= bit;
      return;
    }
    nlri.end = nlri.wholeUntil(expected, false);
    if (end <= cut && nlri.end < end) this.hasStrayBytes = true;
  }
}
