import { formatTime } from '../../base/time.js';
import { formatAddress, formatPrefix } from '../../formats/bgp/address.js';
import { originOf } from '../../formats/bgp/as-path.js';
import { AGGREGATOR, ATOMIC_AGGREGATE, LOCAL_PREF, MED, ORIGIN } from '../../formats/bgp/attribute-types.js';
import type { Attributes } from '../../formats/bgp/attributes.js';
import { bytesOf } from '../../formats/bgp/bytes.js';
import { addressSize, FAMILY_NAMES } from '../../formats/bgp/family.js';
import type { Nlri } from '../../formats/bgp/nlri.js';
import type { RecordHead } from '../../formats/sink.js';
import type { Row } from '../../output/columns.js';
import { communityTexts, largeCommunityTexts, pathText } from './attribute-text.js';
import { type DumpEvent, ORIGIN_NAMES } from './event.js';

/** The first address of the next hop; a link-local one may follow it. */
export function nextHopText({ view, nextHopAt, nextHopSize }: Attributes, shortestRun?: number): string | undefined {
  const size = nextHopSize === 32 ? 16 : nextHopSize;
  return size === 4 || size === 16
    ? formatAddress(bytesOf(view, nextHopAt, nextHopAt + size), 0, size, shortestRun)
    : undefined;
}

function addAttributes(row: Row, attributes: Attributes, peerAsn: number): void {
  const { view, at, path, aggregatorAddressAt } = attributes;
  row.as_path = pathText(attributes);
  row.origin_asn = originOf(path.words, 0, path.size, peerAsn) >>> 0 || null;
  row.origin = (attributes.has(ORIGIN) && ORIGIN_NAMES[view.getUint8(at[ORIGIN])]) || null;
  row.next_hop = nextHopText(attributes) ?? null;
  if (attributes.has(LOCAL_PREF)) row.local_pref = view.getUint32(at[LOCAL_PREF]);
  if (attributes.has(MED)) row.med = view.getUint32(at[MED]);
  row.communities = communityTexts(attributes).join(' ') || null;
  row.large_communities = largeCommunityTexts(attributes).join(' ') || null;
  row.atomic_aggregate = attributes.has(ATOMIC_AGGREGATE);
  if (!attributes.has(AGGREGATOR)) return;
  row.aggregator_asn = attributes.aggregatorAsn >>> 0;
  row.aggregator_ip = formatAddress(bytesOf(view, aggregatorAddressAt, aggregatorAddressAt + 4));
}

/** Many records in a row have the same second. */
const last = { time: -1, text: '' };

function timeText({ time, microseconds }: RecordHead): string {
  if (time !== last.time) Object.assign(last, { time, text: formatTime(time) });
  return microseconds > 0 ? `${last.text.slice(0, -1)}.${String(microseconds).padStart(6, '0')}Z` : last.text;
}

/** The row of an event, without a prefix. All rows have all cells, since objects of one shape are much faster. */
export function eventRow({ kind, head, collector, peerIp, attributes, oldState, newState }: DumpEvent): Row {
  const isState = kind === 'state';
  const row: Row = {
    time: timeText(head),
    type: kind,
    collector,
    peer_ip: peerIp,
    peer_asn: head.asn,
    family: null,
    prefix: null,
    path_id: null,
    as_path: null,
    origin_asn: null,
    origin: null,
    next_hop: null,
    local_pref: null,
    med: null,
    communities: null,
    large_communities: null,
    atomic_aggregate: null,
    aggregator_asn: null,
    aggregator_ip: null,
    sender: isState ? null : head.local ? 'collector' : 'peer',
    old_state: isState ? oldState : null,
    new_state: isState ? newState : null,
    class: null,
  };
  if (attributes) addAttributes(row, attributes, head.asn);
  return row;
}

/** A copy of an event's row, for the cursor's prefix. */
export function withPrefix(shared: Row, nlri: Nlri): Row {
  const row = { ...shared };
  const word = nlri.address[0];
  row.family = FAMILY_NAMES[nlri.family];
  row.prefix =
    addressSize(nlri.family) === 4
      ? `${word >>> 24}.${(word >> 16) & 0xff}.${(word >> 8) & 0xff}.${word & 0xff}/${nlri.length}`
      : formatPrefix(nlri.prefix());
  row.path_id = nlri.addPath ? nlri.pathId >>> 0 : null;
  return row;
}
