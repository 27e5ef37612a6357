import { bytesOf, NO_BYTES } from '../bgp/bytes.js';
import type { InputLog } from '../input-log.js';
import { DUMP_ENTRY, type Following, NO_DUMP, PEER_TABLE, type Role, type StampedRecord } from '../stamped.js';
import { isHeader, recordEnd, subtypeAt, timeAt, typeAt } from './framing.js';
import { HEADER_BYTES, isDumpType, PEER_INDEX_TABLE, TABLE_DUMP, TABLE_DUMP_V2 } from './types.js';

/** A look ahead ends here, however few records that is. */
const LOOK_AHEAD_BYTES = 4 << 20;

/** The MRT record in hand, as the clock sees it. */
export class StampedMrtRecord implements StampedRecord {
  stamp = 0;
  role: Role = NO_DUMP;
  readonly wasPutAside = false;
  time = 0;
  private at = 0;
  private end = 0;
  private bytes = { view: NO_BYTES, base: 0, filled: 0, ended: false };

  constructor(private readonly log: InputLog) {}

  /** `base` is the offset in the input of the view's first byte, and `ended` says that none follow `filled`. */
  useBytes(view: DataView, base: number, filled: number, ended: boolean): void {
    this.bytes = { view, base, filled, ended };
  }

  moveTo(at: number, end: number): void {
    const { view } = this.bytes;
    const type = typeAt(view, at);
    this.at = at;
    this.end = end;
    this.stamp = timeAt(view, at);
    if (!isDumpType(type)) this.role = NO_DUMP;
    else this.role = type === TABLE_DUMP_V2 && subtypeAt(view, at) === PEER_INDEX_TABLE ? PEER_TABLE : DUMP_ENTRY;
  }

  following(count: number): Following | undefined {
    const { view, filled, ended } = this.bytes;
    const stamps: number[] = [];
    for (let at = this.end; stamps.length < count && at - this.end < LOOK_AHEAD_BYTES; at = recordEnd(view, at)) {
      if (at + HEADER_BYTES > filled) return ended ? { stamps, isEnd: true } : undefined;
      if (!isHeader(view, at, undefined)) break;
      stamps.push(timeAt(view, at));
    }
    return { stamps, isEnd: false };
  }

  /** RFC 6396 §4.2: after the view and sequence numbers come the prefix, its length, a status, a time and the peer. */
  route(): string | undefined {
    const { view } = this.bytes;
    const size = subtypeAt(view, this.at) === 1 ? 4 : 16;
    const prefixAt = this.at + HEADER_BYTES + 4;
    const peerAt = prefixAt + size + 6;
    if (typeAt(view, this.at) !== TABLE_DUMP || peerAt + size > this.end) return undefined;
    const hex = (start: number, count: number): string => bytesOf(view, start, start + count).toString('hex');
    return hex(prefixAt, size + 1) + hex(peerAt, size);
  }

  reportStamp(detail: string): void {
    this.log.report('bad_timestamp', this.bytes.base + this.at, 0, detail);
  }

  howToSort(): undefined {}
}
