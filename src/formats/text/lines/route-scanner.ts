import { LOCAL_PREF, MED } from '../../bgp/attribute-types.js';
import type { Attributes } from '../../bgp/attributes.js';
import { viewOf } from '../../bgp/bytes.js';
import { Nlri } from '../../bgp/nlri.js';
import { readAggregation, readNextHop } from '../bgpdump.js';
import { readAtomic } from '../bgpkit.js';
import { optional, readAddress, readAggregator, readAsn, readPeerAsn } from '../fields.js';
import { encodeTail } from '../wire-attributes.js';
import { AttributeScanner } from './attribute-scanner.js';
import { ColumnCache } from './column-cache.js';
import { BAR, Cursor, LARGEST_WORD, NONE, sameBytes } from './cursor.js';
import { BGPDUMP, BGPKIT, BGPREADER, HAS_PATH_ID, WITHDRAWS } from './head-scanner.js';
import { scanPrefix } from './prefix.js';

export interface ScannedPeer {
  address: DataView;
  size: number;
  asn: number;
}

const NOTHING = new Uint8Array(0);
const TOOLS = BGPDUMP | BGPREADER | BGPKIT;
/** The columns from the end of the prefix on. */
const BGPREADER_COLUMNS = 7;
const BGPKIT_FEWEST_COLUMNS = 10;
const BGPKIT_MOST_COLUMNS = 12;

function readPeer(address: string, asn: string): ScannedPeer {
  const bytes = readAddress(address);
  return { address: viewOf(bytes), size: bytes.length, asn: readPeerAsn(asn) };
}

function bgpkitTail([atomic, asn, address]: string[], onlyToCustomer?: number): Uint8Array {
  return encodeTail({ atomicAggregate: readAtomic(atomic), aggregator: readAggregator(asn, address), onlyToCustomer });
}

/** Reads the rest of a line whose head was scanned, into the engine's form, with no string or object for it. */
export class RouteScanner {
  readonly cursor = new Cursor();
  readonly nlri = new Nlri();
  private readonly scanner = new AttributeScanner(this.cursor);
  readonly attributes: Attributes = this.scanner.attributes;
  /** The text that `attributes` came from. The prefixes of one UPDATE repeat it, line after line. */
  private readonly repeated = { tool: 0, at: 0, size: 0 };

  private readonly peers = new ColumnCache(([address, asn]) => readPeer(address, asn));
  private readonly bgpreaderPeers = new ColumnCache(([asn, address]) => readPeer(address, asn));
  private readonly nextHops = new ColumnCache(([address]) => optional(address, readAddress) ?? NOTHING);
  private readonly bgpdumpNextHops = new ColumnCache(([address]) => readNextHop(address) ?? NOTHING);
  private readonly bgpdumpTails = new ColumnCache((columns) =>
    columns.length === 3 && /^N?AG$/.test(columns[0]) && columns[2] === ''
      ? encodeTail(readAggregation(columns[0], columns[1]))
      : undefined,
  );
  /** A fourth column is the collector. */
  private readonly bgpkitTails = new ColumnCache((columns) =>
    columns.length === 3 || columns.length === 4 ? bgpkitTail(columns) : undefined,
  );
  private readonly psvTails = new ColumnCache((columns) =>
    columns.length === 4 ? bgpkitTail(columns, optional(columns[3], readAsn)) : undefined,
  );

  /** Call when the bytes of earlier lines may have moved. */
  forget(): void {
    this.repeated.tool = 0;
  }

  peer(form: number): ScannedPeer | undefined {
    return (form & BGPREADER ? this.bgpreaderPeers : this.peers).next(this.cursor, 2);
  }

  /** Call after `peer`. Fills `nlri`, and `attributes` unless the line withdraws. */
  route(form: number): boolean {
    const { cursor, nlri, repeated } = this;
    if (!scanPrefix(cursor, nlri)) return false;
    if (form & HAS_PATH_ID) {
      const pathId = cursor.take(BAR) ? cursor.number(LARGEST_WORD) : NONE;
      if (pathId === NONE) return false;
      nlri.addPath = true;
      nlri.pathId = pathId | 0;
    }
    if (form & WITHDRAWS) return this.endsWithdrawal(form);
    if (!cursor.take(BAR)) return false;
    const { at, view } = cursor;
    const size = cursor.end - at;
    const tool = form & TOOLS;
    if (tool === repeated.tool && size === repeated.size && sameBytes(view, at, view, repeated.at, size)) return true;
    this.scanner.begin();
    const isRead = tool === BGPDUMP ? this.bgpdump() : tool === BGPREADER ? this.bgpreader() : this.bgpkit();
    repeated.tool = isRead ? tool : 0;
    repeated.at = at;
    repeated.size = size;
    return isRead;
  }

  private endsWithdrawal(form: number): boolean {
    const { cursor } = this;
    if (form & BGPDUMP) return cursor.at === cursor.end;
    const columns = cursor.countColumns();
    if (form & BGPREADER) return columns === BGPREADER_COLUMNS;
    return columns >= BGPKIT_FEWEST_COLUMNS && columns <= BGPKIT_MOST_COLUMNS;
  }

  /** path|origin|next hop|LOCAL_PREF|MED|communities|, large communities| with -l, then AG or NAG|aggregator| */
  private bgpdump(): boolean {
    const { cursor, scanner } = this;
    const nextHop = scanner.path() && scanner.origin() ? this.bgpdumpNextHops.next(cursor, 1) : undefined;
    if (!nextHop || !scanner.metric(LOCAL_PREF) || !scanner.metric(MED) || !scanner.communities()) return false;
    if ((cursor.isAtDigit || cursor.byte === BAR) && !scanner.communities()) return false;
    const tail = this.bgpdumpTails.rest(cursor);
    return tail !== undefined && scanner.finish(tail, nextHop);
  }

  /** next hop|path|origin AS|communities|old state|new state */
  private bgpreader(): boolean {
    const { cursor, scanner } = this;
    const nextHop = this.nextHops.next(cursor, 1);
    if (!nextHop || !scanner.path() || !cursor.skipColumns(1) || !scanner.communities()) return false;
    return cursor.countColumns() === 2 && scanner.finish(NOTHING, nextHop);
  }

  /** path|, origin ASes| with --psv, then origin|next hop|LOCAL_PREF|MED|communities|atomic|aggregator's AS|address */
  private bgpkit(): boolean {
    const { cursor, scanner } = this;
    if (!scanner.path()) return false;
    const isPsv = cursor.isAtDigit && cursor.skipColumns(1);
    const nextHop = scanner.origin() ? this.nextHops.next(cursor, 1) : undefined;
    if (!nextHop || !(cursor.take(BAR) || scanner.metric(LOCAL_PREF))) return false;
    if (!(cursor.take(BAR) || scanner.metric(MED)) || !scanner.communities()) return false;
    const tail = (isPsv ? this.psvTails : this.bgpkitTails).rest(cursor);
    return tail !== undefined && scanner.finish(tail, nextHop);
  }
}
