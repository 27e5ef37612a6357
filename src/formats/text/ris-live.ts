import type { Prefix } from '../bgp/address.js';
import { ESTABLISHED } from '../mrt/types.js';
import { readPath } from './as-path.js';
import { readCommunities } from './communities.js';
import { CONNECT, type Element, IDLE, OPEN_CONFIRM, type Parsed, type Source, type TextAttributes } from './element.js';
import {
  invalid,
  isAbsent,
  isObject,
  optional,
  readAddress,
  readAggregator,
  readList,
  readNumber,
  readOrigin,
  readPrefix,
  readSource,
  readText,
  readWord,
  unreadable,
} from './fields.js';

const WITHOUT_RAW =
  'RIS Live messages without "raw" leave out large and extended communities and other attributes, so some spath' +
  ' and nada updates count as duplicate and flap; subscribe with includeRaw for exact counts';

/** These are ExaBGP's words, in which `connected` means only that TCP is. */
const STATE_CHANGES = new Map([
  ['CONNECTED', { from: IDLE, to: CONNECT }],
  ['UP', { from: OPEN_CONFIRM, to: ESTABLISHED }],
  ['DOWN', { from: ESTABLISHED, to: IDLE }],
]);
const CONTROL_TYPES = ['OPEN', 'KEEPALIVE', 'NOTIFICATION', 'ROUTE-REFRESH'];

export const risErrorText = (data: unknown): string =>
  isObject(data) && typeof data.message === 'string' ? data.message.slice(0, 200) : '';

/** One of the service's envelopes: `{type, data}`. */
export function parseRisEnvelope({ type, data }: Record<string, unknown>): Parsed {
  const kind = readWord(type, 'a type of RIS Live message');
  if (kind === 'RIS_ERROR')
    throw unreadable(`RIS Live reported an error, so messages may be missing: ${risErrorText(data)}`);
  // The others answer the client: pong, ris_rrc_list, ris_subscribe_ok.
  if (kind !== 'RIS_MESSAGE') {
    if (/^(PONG|RIS_RRC_LIST|RIS_(UN)?SUBSCRIBE_OK)$/.test(kind)) return { elements: [] };
    throw invalid(type, 'a type of RIS Live message');
  }
  if (!isObject(data)) throw invalid(data, 'the data of a ris_message');
  return parseRisMessage(data);
}

/** The `data` of a `ris_message`. */
export function parseRisMessage(data: Record<string, unknown>): Parsed {
  const type = readWord(data.type, 'a type of message');
  const source = readSource(data.timestamp, data.peer, data.peer_asn, data.host);
  if (type === 'RIS_PEER_STATE' || type === 'STATE') return { elements: [readState(data.state, source)] };
  if (!isAbsent(data.raw)) {
    const sent = typeof data.direction === 'string' && data.direction.toLowerCase() === 'sent';
    return { elements: [{ kind: 'message', source, sent, bytes: readRaw(data.raw) }] };
  }
  if (CONTROL_TYPES.includes(type)) return { elements: [], caveat: WITHOUT_RAW };
  if (type !== 'UPDATE') throw invalid(data.type, 'a type of message');
  const withdrawn = byFamily(readPrefixes(data.withdrawals));
  const withdrawals = withdrawn.map((routes): Element => ({ kind: 'withdrawal', source, routes }));
  return { elements: [...withdrawals, ...readAnnouncements(data, source)], caveat: WITHOUT_RAW };
}

function readState(value: unknown, source: Source): Element {
  const change = STATE_CHANGES.get(readWord(value, 'a peer state'));
  if (!change) throw invalid(value, 'a peer state (connected, up or down)');
  return { kind: 'state', source, ...change, isImplied: true };
}

function readRaw(value: unknown): Uint8Array {
  if (typeof value !== 'string' || !/^f{32}/i.test(value)) throw invalid(value, 'a BGP message in hex');
  const bytes = Buffer.from(value, 'hex');
  const whole = 2 * bytes.length === value.length && bytes.length >= 19 && bytes.readUInt16BE(16) === bytes.length;
  if (!whole) throw invalid(value, 'a whole BGP message in hex');
  return bytes;
}

function readPrefixes(value: unknown): string[] {
  const prefixes = readList(value, 'a list of prefixes').map((prefix) => readText(prefix, 'a prefix').toLowerCase());
  return prefixes.filter((prefix) => prefix !== 'eor');
}

function byFamily(texts: string[]): Prefix[][] {
  const prefixes = texts.map(readPrefix);
  const families = [4, 16].map((size) => prefixes.filter(({ address }) => address.length === size));
  return families.filter((family) => family.length > 0);
}

function readAnnouncements(data: Record<string, unknown>, source: Source): Element[] {
  // An IPv6 route's global and link-local next hops come as two entries with the same prefixes, or as one with a comma.
  const nextHops = new Map<string, Set<string>>();
  for (const entry of readList(data.announcements, 'a list of announcements')) {
    if (!isObject(entry)) throw invalid(entry, 'an announcement');
    const prefixes = readPrefixes(entry.prefixes).join(' ');
    if (prefixes === '') continue;
    const hops = nextHops.get(prefixes) ?? new Set();
    for (const hop of readText(entry.next_hop, 'a next hop').split(',')) hops.add(hop);
    nextHops.set(prefixes, hops);
  }
  const shared = readAttributes(data);
  return [...nextHops].flatMap(([prefixes, hops]) => {
    const [nextHop, linkLocal] = [...hops]
      .map(readAddress)
      .sort((a, b) => Number(isLinkLocal(a)) - Number(isLinkLocal(b)));
    const attributes = { ...shared, nextHop, linkLocal };
    return byFamily(prefixes.split(' ')).map((routes) => ({ kind: 'announcement', source, routes, attributes }));
  });
}

function isLinkLocal(address: Uint8Array): boolean {
  return address.length === 16 && address[0] === 0xfe && (address[1] & 0xc0) === 0x80;
}

function readAttributes(data: Record<string, unknown>): TextAttributes {
  const [asn, address] = optional(data.aggregator, (value) => readText(value, 'an aggregator').split(':')) ?? [];
  return {
    ...readCommunities(data.community),
    path: readPath(data.path),
    origin: optional(data.origin, readOrigin),
    med: optional(data.med, readNumber),
    aggregator: readAggregator(asn, address),
  };
}
