import type { WirePrefix } from '../bgp/encode.js';
import { readPath } from './as-path.js';
import { readCommunities } from './communities.js';
import type { Parsed, TextAttributes } from './element.js';
import {
  invalid,
  optional,
  readAddress,
  readAggregator,
  readNumber,
  readOrigin,
  readPrefix,
  readSource,
  readWord,
  unreadable,
} from './fields.js';

export const BGPDUMP_TAG = /^(BGP|BGP4MP|TABLE_DUMP2?|TABLE_DUMP_V2)(_ET)?(_LOCAL)?(_AP)?$/i;

export const BGPDUMP_CAVEAT =
  'bgpdump -m text leaves out extended communities and other attributes, and prints an absent MED as 0, so some' +
  ' spath and nada updates count as duplicate and flap; read the MRT files for exact counts';
const SHORT_CAVEAT =
  'bgpdump -M text has no attributes but the AS path and the origin, so most spath updates count as duplicate;' +
  ' read the MRT files for exact counts';

const KIND = /^([ABW]|STATE)$/i;
const DATE = /^(\d\d)\/(\d\d)\/(\d\d) (.*)$/;

/** A line of `bgpdump -m` or `-M`, with or without `-l`, `-p` and `-u`. */
export function parseBgpdump(columns: string[]): Parsed {
  const tag = columns[0].toUpperCase();
  // -p puts the record's number after the tag.
  const [time, type, address, asn, ...rest] = columns.slice(KIND.test(columns[3] ?? '') ? 2 : 1);
  const kind = readWord(type, 'a kind of line');
  if (!KIND.test(kind)) throw invalid(type, 'a kind of line (A, W, B or STATE)');
  const source = readSource(isoTime(time), address, asn);
  if (kind === 'STATE') {
    expectNoMore(rest, 2);
    const [from, to] = [rest[0], rest[1]].map((state) => readNumber(state, 'a session state', 0xffff));
    return { elements: [{ kind: 'state', source, from, to }] };
  }
  const sent = tag.includes('_LOCAL');
  const routes: WirePrefix[] = [readPrefix(rest.shift())];
  if (tag.endsWith('_AP')) routes[0].pathId = readNumber(rest.shift(), 'a path id');
  if (kind === 'W') {
    expectNoMore(rest, 0);
    return { elements: [{ kind: 'withdrawal', source, sent, routes }] };
  }
  const short = DATE.test(time) && rest.length <= 3;
  const attributes = short ? shortAttributes(rest) : fullAttributes(rest);
  const element = { kind: kind === 'B' ? 'rib' : 'announcement', source, sent, routes, attributes } as const;
  return { elements: [element], caveat: short ? SHORT_CAVEAT : BGPDUMP_CAVEAT };
}

/** -M writes MM/DD/YY in UTC. */
function isoTime(time: string): string {
  const [, month, day, year, clock] = DATE.exec(time) ?? [];
  return year === undefined ? time : `${year < '70' ? 20 : 19}${year}-${month}-${day} ${clock}`;
}

function expectNoMore(columns: string[], count: number): void {
  const extra = columns.slice(count).find((column) => column !== '');
  if (extra !== undefined) throw invalid(extra, 'expected at the end of the line');
}

function shortAttributes(columns: string[]): TextAttributes {
  expectNoMore(columns, 2);
  return { ...readCommunities(''), path: readPath(columns[0]), origin: readOrigin(columns[1]) };
}

function fullAttributes(columns: string[]): TextAttributes {
  const [path, origin, nextHop, localPref, med] = columns;
  // Between the MED and AG or NAG are no columns of communities (the tag BGP), one, or two (-l).
  const at = [6, 7, 5].find((i) => /^N?AG$/i.test(columns[i] ?? ''));
  if (at === undefined || columns.length <= at + 1) throw unreadable('the line ends before its last column');
  expectNoMore(columns, at + 3);
  // Under the tag BGP, communities follow the MED with nothing between. Only a MED of 0 can be told from them.
  const joined = at === 5 && med.includes(':');
  const listed = joined && med.startsWith('0') ? med.slice(1) : columns.slice(5, at).join(' ');
  const communities = readCommunities(listed);
  if (joined && listed === '') communities.verbatim.push(med);
  // The column that -u adds.
  if (columns[at + 2]) communities.verbatim.push(columns[at + 2].toLowerCase());
  return {
    path: readPath(path),
    origin: readOrigin(origin),
    nextHop: readNextHop(nextHop),
    localPref: readNumber(localPref) || undefined,
    med: joined ? undefined : readNumber(med) || undefined,
    ...readAggregation(columns[at], columns[at + 1]),
    ...communities,
  };
}

export function readNextHop(column: string): Uint8Array | undefined {
  return column === '255.255.255.255' ? undefined : optional(column, readAddress);
}

export function readAggregation(
  atomic: string,
  aggregator: string,
): Pick<TextAttributes, 'atomicAggregate' | 'aggregator'> {
  const [asn, address] = aggregator.split(' ');
  return { atomicAggregate: atomic.toUpperCase() === 'AG', aggregator: readAggregator(asn, address) };
}
