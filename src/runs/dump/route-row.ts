import { formatTime } from '../../base/time.js';
import { formatAddress, formatPrefix } from '../../formats/bgp/address.js';
import { originOf } from '../../formats/bgp/as-path.js';
import {
  AGGREGATOR,
  ATOMIC_AGGREGATE,
  type Attributes,
  LOCAL_PREF,
  MED,
  ORIGIN,
} from '../../formats/bgp/attributes.js';
import { bytesOf } from '../../formats/bgp/bytes.js';
import { FAMILY_NAMES } from '../../formats/bgp/family.js';
import type { Nlri } from '../../formats/bgp/nlri.js';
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

function attributeCells(attributes: Attributes): Row {
  const { view, at, path, aggregatorAddressAt } = attributes;
  const word = (type: number): number | null => (attributes.has(type) ? view.getUint32(at[type]) : null);
  const isAggregate = attributes.has(AGGREGATOR);
  return {
    as_path: pathText(attributes),
    origin_asn: originOf(path.words, 0, path.size) >>> 0 || null,
    origin: (attributes.has(ORIGIN) && ORIGIN_NAMES[view.getUint8(at[ORIGIN])]) || null,
    next_hop: nextHopText(attributes) ?? null,
    local_pref: word(LOCAL_PREF),
    med: word(MED),
    communities: communityTexts(attributes).join(' ') || null,
    large_communities: largeCommunityTexts(attributes).join(' ') || null,
    atomic_aggregate: attributes.has(ATOMIC_AGGREGATE),
    aggregator_asn: isAggregate ? attributes.aggregatorAsn >>> 0 : null,
    aggregator_ip: isAggregate ? formatAddress(bytesOf(view, aggregatorAddressAt, aggregatorAddressAt + 4)) : null,
  };
}

/** The cells that the prefixes of a run share. */
export function eventCells({ kind, head, collector, peerIp, attributes, oldState, newState }: DumpEvent): Row {
  const fraction = head.microseconds > 0 ? `.${String(head.microseconds).padStart(6, '0')}` : '';
  const time = `${formatTime(head.time).slice(0, -1)}${fraction}Z`;
  const cells = { time, type: kind, collector, peer_ip: peerIp, peer_asn: head.asn };
  if (kind === 'state') return { ...cells, old_state: oldState, new_state: newState };
  return { ...cells, sender: head.local ? 'collector' : 'peer', ...(attributes && attributeCells(attributes)) };
}

export function prefixCells(nlri: Nlri): Row {
  return {
    family: FAMILY_NAMES[nlri.family],
    prefix: formatPrefix(nlri.prefix()),
    path_id: nlri.addPath ? nlri.pathId >>> 0 : null,
  };
}
