import { MP_REACH, MP_UNREACH } from './attribute-types.js';
import { Attributes } from './attributes.js';
import { familyName, familyOf, IPV4, OTHER_FAMILY } from './family.js';
import { Nlri } from './nlri.js';
import { type Encoding, expectsPathIds, isSureOfPathIds, learnPathIds } from './path-ids.js';

export const OPEN = 1;
export const UPDATE = 2;
export const NOTIFICATION = 3;
export const KEEPALIVE = 4;
export const ROUTE_REFRESH = 5;
export const HEADER_SIZE = 19;

export type { Encoding };

export const announces = (update: Update): boolean => !update.announced.isEmpty || !update.mpAnnounced.isEmpty;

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
  /** The record says that there are path ids; the prefixes could be read either way, and look as if there were none. */
  guessedNoPathIds = false;
  /** After a fault: only the attributes are malformed, so `asWithdrawals` may be used. */
  isRepairable = false;

  /**
   * Reads the body that runs from `start` to `end`, of which the bytes from `cut` on are missing.
   * Returns what is wrong if the message is malformed, in which case none of it may be used.
   */
  parse(view: DataView, start: number, end: number, cut: number, encoding: Encoding): string | undefined {
    this.wireSize = end - start + HEADER_SIZE;
    this.endOfRib = undefined;
    this.skippedFamily = undefined;
    this.hasStrayBytes = false;
    this.guessedNoPathIds = false;
    this.isRepairable = false;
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
    if (fault !== undefined && attributesEnd > cut) return undefined;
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
    this.isRepairable = fault !== undefined;
    return fault;
  }

  /** Turns this into an UPDATE of its withdrawals alone, and then into one that withdraws what it announced. */
  *asWithdrawals(): Generator<Update> {
    const pairs = [
      [this.withdrawn, this.announced],
      [this.mpWithdrawn, this.mpAnnounced],
    ];
    const announced = pairs.map(([, { view, start, end, family, addPath }]) => ({ view, start, end, family, addPath }));
    for (const [, nlri] of pairs) nlri.end = nlri.start;
    yield this;
    for (const [i, { view, start, end, family, addPath }] of announced.entries()) {
      pairs[i][0].locate(view, start, end, family);
      pairs[i][0].addPath = addPath;
    }
    yield this;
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
    const expected = expectsPathIds(encoding, family);
    nlri.addPath = expected;
    if (nlri.wholeUntil(expected, true) === end) {
      if (!encoding.addPath || isSureOfPathIds(encoding, family)) return;
      const isAmbiguous = nlri.wholeUntil(false, true) === end;
      nlri.addPath = !(isAmbiguous && nlri.looksPlain());
      this.guessedNoPathIds ||= !nlri.addPath;
      if (!isAmbiguous) learnPathIds(encoding, family, true);
      return;
    }
    if (end <= cut && nlri.wholeUntil(!expected, true) === end) {
      nlri.addPath = !expected;
      this.guessedNoPathIds ||= encoding.addPath && expected;
      learnPathIds(encoding, family, !expected);
      return;
    }
    nlri.end = nlri.wholeUntil(expected, false);
    if (end <= cut && nlri.end < end) this.hasStrayBytes = true;
  }
}
