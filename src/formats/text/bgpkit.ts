import type { WirePrefix } from '../bgp/encode.js';
import { readPath } from './as-path.js';
import { readCommunities, spell } from './communities.js';
import type { Parsed, TextAttributes } from './element.js';
import {
  invalid,
  isAbsent,
  isObject,
  optional,
  readAddress,
  readAggregator,
  readAsn,
  readList,
  readNumber,
  readOrigin,
  readPrefix,
  readSource,
  readWord,
  unreadable,
} from './fields.js';

export const BGPKIT_CAVEAT =
  "bgpkit's elements have no session state changes, show RIB entries as announcements and may give an absent MED" +
  ' as 0, so resets can only be inferred and some spath updates count as duplicate; read the MRT files for exact counts';

const ROUTE = 'type|timestamp|peer_ip|peer_asn|prefix|as_path';
const REST = 'origin|next_hop|local_pref|med|communities|atomic|aggr_asn|aggr_ip';
/** The default of both tools, that of `monocle search`, and that of `bgpkit-parser --psv`. */
const LAYOUTS = [`${ROUTE}|${REST}`, `${ROUTE}|${REST}|collector`, `${ROUTE}|origin_asns|${REST}|only_to_customer`].map(
  (layout) => layout.split('|'),
);

export const isUsualHeader = (names: string[]): boolean => LAYOUTS.some((layout) => layout.join() === names.join());

/** A line of bgpkit-parser or monocle. `header` names its columns, if the file has one. */
export function parseBgpkitLine(columns: string[], header?: string[]): Parsed {
  const names = (header ? [header] : LAYOUTS).find(({ length }) => length === columns.length);
  if (!names) throw unreadable(`the line has ${columns.length} columns, not ${header?.length ?? '14 to 16'}`);
  const fields: Record<string, unknown> = {};
  for (const [i, name] of names.entries()) fields[name] = columns[i];
  // These lines print 0 for an absent attribute.
  if (fields.med === '0') fields.med = '';
  if (fields.local_pref === '0') fields.local_pref = '';
  return parseBgpkitElement(fields);
}

/** An element as `@bgpkit/parser` yields it, and as bgpkit-parser and monocle write it in JSON. */
export function parseBgpkitElement(fields: Record<string, unknown>): Parsed {
  const type = readWord(fields.type ?? fields.elem_type, 'an element type');
  const source = readSource(fields.timestamp, fields.peer_ip, fields.peer_asn, fields.collector);
  const routes = [readRoute(fields.prefix, fields.path_id)];
  if (type === 'W' || type === 'WITHDRAW')
    return { elements: [{ kind: 'withdrawal', source, routes }], caveat: BGPKIT_CAVEAT };
  if (type !== 'A' && type !== 'ANNOUNCE') throw invalid(type, 'an element type (ANNOUNCE or WITHDRAW)');
  // monocle can leave fields out, and every change of path would then pass for a duplicate.
  if (!('as_path' in fields)) throw invalid(undefined, 'the field as_path');
  return {
    elements: [{ kind: 'announcement', source, routes, attributes: readAttributes(fields) }],
    caveat: BGPKIT_CAVEAT,
  };
}

function readRoute(prefix: unknown, pathId: unknown): WirePrefix {
  const [text, id] = isObject(prefix) ? [prefix.prefix, prefix.path_id] : [prefix, pathId];
  return { ...readPrefix(text), pathId: optional(id, readNumber) };
}

function readAttributes(fields: Record<string, unknown>): TextAttributes {
  const communities = readCommunities(fields.communities, true);
  for (const list of [fields.unknown, fields.deprecated]) {
    for (const attribute of readList(list, 'a list of attributes')) communities.verbatim.push(spell(attribute));
  }
  return {
    path: readPath(fields.as_path),
    origin: optional(fields.origin, readOrigin),
    nextHop: optional(fields.next_hop, readAddress),
    localPref: optional(fields.local_pref, readNumber),
    med: optional(fields.med, readNumber),
    atomicAggregate: readAtomic(fields.atomic),
    aggregator: readAggregator(fields.aggr_asn, fields.aggr_ip),
    onlyToCustomer: optional(fields.only_to_customer ?? fields['only-to-customer'], readAsn),
    ...communities,
  };
}

/** Early versions wrote AG and NAG. */
export function readAtomic(value: unknown): boolean {
  if (typeof value === 'boolean' || isAbsent(value)) return value === true;
  const word = readWord(value, 'true or false');
  if (!['TRUE', 'AG', 'FALSE', 'NAG'].includes(word)) throw invalid(value, 'true or false');
  return word === 'TRUE' || word === 'AG';
}
