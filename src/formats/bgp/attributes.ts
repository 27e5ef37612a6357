import { AS_TRANS } from './address.js';
import { AsPath } from './as-path.js';
import {
  AGGREGATOR,
  AS_PATH,
  AS4_AGGREGATOR,
  AS4_PATH,
  ATOMIC_AGGREGATE,
  COMMUNITIES,
  EXTENDED_LENGTH,
  LOCAL_PREF,
  MED,
  MP_REACH,
  MP_UNREACH,
  NEXT_HOP,
  ORIGIN,
} from './attribute-types.js';
import { NO_BYTES } from './bytes.js';

/** Whether an attribute is one that we decode, and has a size that it can have. The rest count by their bytes. */
function isDecoded(type: number, size: number): boolean {
  switch (type) {
    case ORIGIN:
      return size === 1;
    case NEXT_HOP:
    case MED:
    case LOCAL_PREF:
      return size === 4;
    case ATOMIC_AGGREGATE:
      return size === 0;
    case AGGREGATOR:
      return size === 6 || size === 8;
    case COMMUNITIES:
      return (size & 3) === 0;
    case AS_PATH:
    case MP_REACH:
    case MP_UNREACH:
    case AS4_PATH:
    case AS4_AGGREGATOR:
      return true;
    default:
      return false;
  }
}

const as4Path = new AsPath();

/** A reusable index into one block of path attributes. Of a repeated attribute, the first counts. */
export class Attributes {
  view = NO_BYTES;
  /** Where each attribute's value starts, and its size, by type. */
  readonly at = new Int32Array(256);
  readonly size = new Int32Array(256);
  /** The types that are not decoded, in ascending order. */
  readonly others = new Uint8Array(256);
  otherCount = 0;
  /** With AS4_PATH merged in. */
  readonly path = new AsPath();
  /** Bytes in an AS number on this session. */
  asWidth = 4;
  /** With AS4_AGGREGATOR merged in; valid if there is an AGGREGATOR. */
  aggregatorAsn = 0;
  aggregatorAddressAt = 0;
  /** The next hop of the routes in hand, set by `useNextHop` or `useMpNextHop`. */
  nextHopAt = 0;
  nextHopSize = 0;
  private decoded = 0;

  has(type: number): boolean {
    return type < 32 && (this.decoded & (1 << type)) !== 0;
  }

  hasOther(type: number): boolean {
    for (let i = 0; i < this.otherCount; i++) if (this.others[i] === type) return true;
    return false;
  }

  /** Indexes a block whose bytes may stop early, at `cut`. Returns what is wrong with it, if anything. */
  scan(view: DataView, start: number, end: number, asWidth: number, cut = end): string | undefined {
    if (this.view !== view) this.view = view;
    this.asWidth = asWidth;
    this.otherCount = 0;
    let seen = 0;
    this.decoded = 0;
    for (let at = start; at < end; ) {
      if (at + 3 > cut) return 'an attribute overruns its block';
      const extended = view.getUint8(at) & EXTENDED_LENGTH;
      const type = view.getUint8(at + 1);
      if (extended && at + 4 > cut) return 'an attribute overruns its block';
      let size = extended ? view.getUint16(at + 2) : view.getUint8(at + 2);
      const value = at + (extended ? 4 : 3);
      at = value + size;
      if (at > cut) {
        // A list of prefixes that was the last attribute loses only its tail to a cut.
        if (at !== end || (type !== MP_REACH && type !== MP_UNREACH)) return `attribute ${type} overruns its block`;
        size = cut - value;
      }
      if (type < 32 ? seen & (1 << type) : this.hasOther(type)) continue;
      if (type < 32) seen |= 1 << type;
      this.at[type] = value;
      this.size[type] = size;
      if (isDecoded(type, size)) this.decoded |= 1 << type;
      else this.addOther(type);
    }
    return this.readPath() ? undefined : 'the AS path does not parse';
  }

  useNextHop(): void {
    this.nextHopAt = this.at[NEXT_HOP];
    this.nextHopSize = this.has(NEXT_HOP) ? 4 : 0;
  }

  /** False if MP_REACH is too short. A RIB entry may hold it cut down to the next hop (RFC 6396 §4.3.4). */
  useMpNextHop(inRib: boolean): boolean {
    const at = this.at[MP_REACH];
    const size = this.size[MP_REACH];
    const sizeAt = inRib && size > 0 && this.view.getUint8(at) === size - 1 ? at : at + 3;
    if (sizeAt >= at + size) return false;
    this.nextHopAt = sizeAt + 1;
    this.nextHopSize = this.view.getUint8(sizeAt);
    return this.nextHopAt + this.nextHopSize <= at + size;
  }

  private addOther(type: number): void {
    let i = this.otherCount++;
    for (; i > 0 && this.others[i - 1] > type; i--) this.others[i] = this.others[i - 1];
    this.others[i] = type;
  }

  private readPath(): boolean {
    const { view, at, size, path } = this;
    let width = this.asWidth;
    if (!this.has(AS_PATH)) path.clear();
    else if (!path.parse(view, at[AS_PATH], at[AS_PATH] + size[AS_PATH], width)) {
      // Some collectors label a record with the wrong width.
      width = 6 - width;
      if (!path.parse(view, at[AS_PATH], at[AS_PATH] + size[AS_PATH], width)) return false;
    }
    if (this.has(AGGREGATOR)) {
      this.aggregatorAsn = size[AGGREGATOR] === 8 ? view.getInt32(at[AGGREGATOR]) : view.getUint16(at[AGGREGATOR]);
      this.aggregatorAddressAt = at[AGGREGATOR] + size[AGGREGATOR] - 4;
    }
    if (width === 2) this.mergeAs4();
    return true;
  }

  /** RFC 6793 §4.2.3. */
  private mergeAs4(): void {
    const { view, at, size } = this;
    if (this.has(AGGREGATOR) && this.has(AS4_AGGREGATOR) && size[AS4_AGGREGATOR] === 8) {
      if (this.aggregatorAsn !== AS_TRANS) return;
      this.aggregatorAsn = view.getInt32(at[AS4_AGGREGATOR]);
      this.aggregatorAddressAt = at[AS4_AGGREGATOR] + 4;
    }
    if (this.has(AS4_PATH) && as4Path.parse(view, at[AS4_PATH], at[AS4_PATH] + size[AS4_PATH], 4)) {
      this.path.merge(as4Path);
    }
  }
}
