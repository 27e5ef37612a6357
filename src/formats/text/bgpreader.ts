import { readPath } from './as-path.js';
import { readCommunities } from './communities.js';
import type { Parsed } from './element.js';
import {
  invalid,
  optional,
  readAddress,
  readCollector,
  readPrefix,
  readSource,
  readWord,
  unreadable,
} from './fields.js';

export const BGPREADER_TYPE = /^(U|R|update|rib)$/i;

export const BGPREADER_CAVEAT =
  'bgpreader text has no attributes but the AS path, the next hop and standard communities, and no ADD-PATH ids,' +
  ' so some spath and nada updates count as duplicate and flap; read the MRT files for exact counts';

/** What bgpreader calls the collector of a local file. */
const NO_COLLECTOR = /^singlefile/i;

/** A line for a whole record has its place in its file where an element has its type, and its status last but one. */
const RECORD_POSITION = /^(B|M|E|START|MIDDLE|END)$/;
const CORRUPTED = /^(R|S|corrupted.*)$/i;

/** By their numbers in MRT: RFC 6396 §4.4.1, and Quagga's 7 and 8. */
const STATES = ['', 'IDLE', 'CONNECT', 'ACTIVE', 'OPENSENT', 'OPENCONFIRM', 'ESTABLISHED', 'CLEARING', 'DELETED'];

/** A line of bgpreader 1 or 2, or an element as PyBGPStream prints it. */
export function parseBgpreader(line: string[]): Parsed {
  const kind = readWord(line[1], 'an element type');
  if (RECORD_POSITION.test(kind)) {
    if (line.length > 6 && CORRUPTED.test(line[line.length - 2]))
      throw unreadable('bgpreader could not read a record here');
    return { elements: [] };
  }
  const columns = asVersion2(line);
  const [time, , collector, router, routerAddress, asn, address] = columns.slice(2);
  const [prefix, nextHop, path, , communities, from, to] = columns.slice(9);
  if (kind === 'S' && address === '') return { elements: [], skipped: 'state change without addresses' };
  const source = {
    ...readSource(time, address, asn),
    collector: readRouter(collector, router, routerAddress) || undefined,
  };
  if (kind === 'S') return { elements: [{ kind: 'state', source, from: readState(from), to: readState(to) }] };
  const routes = [readPrefix(prefix)];
  if (kind === 'W') return { elements: [{ kind: 'withdrawal', source, routes }] };
  if (kind !== 'A' && kind !== 'R') throw invalid(line[1], 'an element type (R, A, W or S)');
  const attributes = { ...readCommunities(communities), path: readPath(path), nextHop: optional(nextHop, readAddress) };
  const element = {
    kind: kind === 'R' ? 'rib' : 'announcement',
    source,
    routes,
    attributes,
    interleaved: true,
  } as const;
  return { elements: [element], caveat: BGPREADER_CAVEAT };
}

/** The name that a line's tables go under, or an empty one. A BMP collector hears many routers, each with its own peers. */
export function readRouter(collector: string, router: string, address: string): string {
  const named = collector === '' || NO_COLLECTOR.test(collector) ? '' : readCollector(collector);
  const parts = [named, router, address].filter((part) => part !== '');
  return parts
    .join('_')
    .toLowerCase()
    .replace(/[^\w.-]/g, '-');
}

function asVersion2(columns: string[]): string[] {
  const python = columns[0].length > 1;
  if (python && columns.length === 15) {
    return columns.map((column) => (/^None$/i.test(column) ? '' : column)).toSpliced(12, 0, '');
  }
  if (!python && columns.length === 14) return columns.toSpliced(5, 0, '', '');
  if (!python && columns.length >= 16 && columns.slice(16).every((column) => column === '')) return columns;
  throw unreadable(`the line has ${columns.length} columns, not ${python ? 15 : '14 or 16'}`);
}

function readState(word: string): number {
  const state = STATES.indexOf(word.toUpperCase().replace(/^UNKNOWN$|[-_]/g, ''));
  if (state < 0) throw invalid(word, 'a session state');
  return state;
}
