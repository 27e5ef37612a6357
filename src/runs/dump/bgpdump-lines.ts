import { formatAddress, parseAddress } from '../../formats/bgp/address.js';
import { AS_SEQUENCE, formatPath, pathSegments, segmentCount, segmentType } from '../../formats/bgp/as-path.js';
import {
  AGGREGATOR,
  ATOMIC_AGGREGATE,
  COMMUNITIES,
  LOCAL_PREF,
  MED,
  ORIGIN,
} from '../../formats/bgp/attribute-types.js';
import type { Attributes } from '../../formats/bgp/attributes.js';
import { addressSize } from '../../formats/bgp/family.js';
import type { Nlri } from '../../formats/bgp/nlri.js';
import { BGP4MP_ET, TABLE_DUMP_V2, TYPE_NAMES } from '../../formats/mrt/types.js';
import { AsciiWriter } from './ascii-writer.js';
import { COMMUNITY_NAMES, type DumpEvent, ORIGIN_NAMES } from './event.js';
import { nextHopText } from './route-row.js';

const [BAR, SPACE, COLON, SLASH, NEWLINE] = [...'| :/\n'].map((char) => char.charCodeAt(0));
const LETTERS = { announce: '|A|', withdraw: '|W|', rib: '|B|', state: '|STATE|' };
/** bgpdump shortens even a single group of zeros to `::`. */
const SHORTEST_RUN = 1;
const NO_NEXT_HOP = '255.255.255.255';
/** More than a line takes apart from its path and communities. */
const FIXED_PARTS = 512;

/** Writes the lines of `bgpdump -m`. A caller that keeps parts of lines calls `head`, `prefix`, `path`, `rest` and `end` itself. */
export class BgpdumpLines {
  readonly out = new AsciiWriter();
  private readonly addresses = new Map<string, string>();
  /** Where the last line's parts before and after its prefix lie. */
  private headStart = 0;
  private headEnd = 0;
  private tailStart = 0;
  private tailEnd = 0;

  /** `sameEvent` says that the line before, not yet taken, had the same event. */
  route(event: DumpEvent, nlri: Nlri, sameEvent: boolean, updateClass?: string): void {
    const { out } = this;
    if (sameEvent) {
      out.reserve(this.tailEnd - this.headStart + FIXED_PARTS);
      out.repeat(this.headStart, this.headEnd);
      this.prefix(nlri);
      out.repeat(this.tailStart, this.tailEnd);
    } else {
      this.head(event, nlri.addPath);
      this.prefix(nlri);
      this.tailStart = out.at;
      if (event.attributes) {
        this.path(event.attributes.path.words, 0, event.attributes.path.size);
        this.rest(event.attributes);
      }
      this.tailEnd = out.at;
    }
    this.end(event.attributes !== undefined, updateClass);
  }

  end(hasAttributes: boolean, updateClass: string | undefined): void {
    const { out } = this;
    out.reserve(FIXED_PARTS);
    if (updateClass !== undefined && !hasAttributes) out.byte(BAR);
    if (updateClass !== undefined) out.text(updateClass);
    out.byte(NEWLINE);
  }

  state(event: DumpEvent): void {
    this.head(event, false);
    this.out.text(`${event.oldState}|${event.newState}\n`);
  }

  take(): Buffer {
    return this.out.take();
  }

  head({ kind, head, peerIp }: DumpEvent, addPath: boolean): void {
    const { out } = this;
    out.reserve(FIXED_PARTS);
    this.headStart = out.at;
    out.text(head.type === TABLE_DUMP_V2 ? 'TABLE_DUMP2' : TYPE_NAMES[head.type]);
    if (head.local) out.text('_LOCAL');
    if (addPath) out.text('_AP');
    out.byte(BAR);
    out.number(head.time);
    if (head.type === BGP4MP_ET) out.text(`.${String(head.microseconds).padStart(6, '0')}`);
    out.text(LETTERS[kind]);
    out.text(this.addresses.get(peerIp) ?? this.learnAddress(peerIp));
    out.byte(BAR);
    out.number(head.asn);
    out.byte(BAR);
    this.headEnd = out.at;
  }

  private learnAddress(ip: string): string {
    const address = parseAddress(ip);
    const text = formatAddress(address, 0, address.length, SHORTEST_RUN);
    this.addresses.set(ip, text);
    return text;
  }

  prefix(nlri: Nlri): void {
    const { out } = this;
    out.reserve(FIXED_PARTS);
    if (addressSize(nlri.family) === 4) out.ipv4(nlri.address[0]);
    else out.text(formatAddress(nlri.prefix().address, 0, 16, SHORTEST_RUN));
    out.byte(SLASH);
    out.number(nlri.length);
    if (!nlri.addPath) return;
    out.byte(BAR);
    out.number(nlri.pathId >>> 0);
  }

  /** All that follows the path. */
  rest(attributes: Attributes): void {
    const { out } = this;
    const { view, at } = attributes;
    const communityBytes = attributes.has(COMMUNITIES) ? attributes.size[COMMUNITIES] : 0;
    out.reserve(FIXED_PARTS + 4 * communityBytes);
    out.byte(BAR);
    out.text(ORIGIN_NAMES[attributes.has(ORIGIN) ? Math.min(view.getUint8(at[ORIGIN]), 2) : 2]);
    out.byte(BAR);
    if (attributes.nextHopSize === 4) out.ipv4(view.getInt32(attributes.nextHopAt));
    else out.text(nextHopText(attributes, SHORTEST_RUN) ?? NO_NEXT_HOP);
    out.byte(BAR);
    out.number(attributes.has(LOCAL_PREF) ? view.getUint32(at[LOCAL_PREF]) : 0);
    out.byte(BAR);
    out.number(attributes.has(MED) ? view.getUint32(at[MED]) : 0);
    out.byte(BAR);
    for (let i = 0; i < communityBytes; i += 4) {
      if (i > 0) out.byte(SPACE);
      this.community(view.getUint16(at[COMMUNITIES] + i), view.getUint16(at[COMMUNITIES] + i + 2));
    }
    out.text(attributes.has(ATOMIC_AGGREGATE) ? '|AG|' : '|NAG|');
    if (attributes.has(AGGREGATOR)) {
      out.number(attributes.aggregatorAsn >>> 0);
      out.byte(SPACE);
      out.ipv4(view.getInt32(attributes.aggregatorAddressAt));
    }
    out.byte(BAR);
  }

  path(words: Int32Array, start: number, end: number): void {
    const { out } = this;
    out.reserve(FIXED_PARTS + 12 * (end - start));
    out.byte(BAR);
    if (start === end) return;
    if (segmentType(words[start]) !== AS_SEQUENCE || segmentCount(words[start]) !== end - start - 1) {
      out.text(formatPath(pathSegments(words, start, end)));
      return;
    }
    for (let i = start + 1; i < end; i++) {
      if (i > start + 1) out.byte(SPACE);
      out.number(words[i] >>> 0);
    }
  }

  private community(high: number, low: number): void {
    const { out } = this;
    if (high === 0xffff) {
      out.text(COMMUNITY_NAMES.get(`${high}:${low}`) ?? `${high}:${low}`);
      return;
    }
    out.number(high);
    out.byte(COLON);
    out.number(low);
  }
}
