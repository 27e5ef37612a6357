import { AS_CONFED_SEQUENCE, AS_CONFED_SET, AS_SEQUENCE, AS_SET, type PathSegment } from '../bgp/as-path.js';
import { invalid, isObject, readAsn, readList, readWord } from './fields.js';

const BRACKETS = new Map<string, number>([
  ['{}', AS_SET],
  ['()', AS_CONFED_SEQUENCE],
  ['[]', AS_CONFED_SET],
]);

const NAMES = new Map<string, number>([
  ['AS_SET', AS_SET],
  ['AS_SEQUENCE', AS_SEQUENCE],
  ['AS_CONFED_SEQUENCE', AS_CONFED_SEQUENCE],
  ['AS_CONFED_SET', AS_CONFED_SET],
]);

/** Reads `1 2 {3,4}`, JSON's `[1, 2, [3, 4]]`, or bgpkit's list of `{ty, values}`. */
export function readPath(value: unknown): PathSegment[] {
  const path: PathSegment[] = [];
  const items = typeof value === 'string' ? (value.match(TOKEN) ?? []) : readList(value, 'an AS path');
  for (const item of items) {
    const segment = readSegment(item);
    const last = path.at(-1);
    if (segment) path.push(segment);
    else if (last?.type === AS_SEQUENCE) last.asns.push(readAsn(item));
    else path.push({ type: AS_SEQUENCE, asns: [readAsn(item)] });
  }
  return path.filter(({ asns }) => asns.length > 0);
}

/** A bracketed group, a word, or a stray bracket. */
const TOKEN = /[{([][^{}()[\]]*[})\]]|[^\s{([]+|\S/g;

function readSegment(item: unknown): PathSegment | undefined {
  if (typeof item === 'string') {
    const type = item[0] <= '9' && item[0] >= '0' ? undefined : BRACKETS.get(item[0] + item.at(-1));
    return type ? { type, asns: (item.slice(1, -1).match(/[^\s,]+/g) ?? []).map(readAsn) } : undefined;
  }
  if (Array.isArray(item)) return { type: AS_SET, asns: item.map(readAsn) };
  if (!isObject(item)) return undefined;
  const type = NAMES.get(readWord(item.ty, 'a segment type'));
  if (type === undefined) throw invalid(item.ty, 'a segment type');
  return { type, asns: readList(item.values, 'a list of AS numbers').map(readAsn) };
}
