import type { TextAttributes } from './element.js';
import { invalid, isObject, readAddress, readList, readNumber } from './fields.js';

export type Communities = Pick<TextAttributes, 'communities' | 'extendedCommunities' | 'largeCommunities' | 'verbatim'>;

/** RFC 1997's well-known communities, in lower case and without hyphens. */
const WELL_KNOWN = new Map([
  ['noexport', 0xffffff01],
  ['noadvertise', 0xffffff02],
  ['noexportsubconfed', 0xffffff03],
  ['localas', 0xffffff03],
]);

const STANDARD = /^(\d{1,5}):(\d{1,5})$/;
const LARGE = /^(?:lg:)?(\d{1,10}):(\d{1,10}):(\d{1,10})$/i;
/** Type, subtype, an AS or an address if the type has one, and the rest in hex (RFC 4360 §3). */
const EXTENDED = /^(?:ec\w{2,3}:)?(\d{1,3}):(\d{1,3}):(?:([\d.]{1,15}):)?([\da-f]{4}|[\da-f]{8}|[\da-f]{12})$/i;

/** With `keepOthers`, bgpkit's extended communities are read too, and all else is kept verbatim, not refused. */
export function readCommunities(value: unknown, keepOthers = false): Communities {
  const found: Communities = { communities: [], extendedCommunities: [], largeCommunities: [], verbatim: [] };
  for (const item of readList(value, 'a list of communities')) {
    const parts = partsOf(item);
    if (parts?.length === 2) {
      found.communities.push(readHalf(parts[0]) * 0x10000 + readHalf(parts[1]));
    } else if (parts?.length === 3) {
      for (const part of parts) found.largeCommunities.push(readNumber(part, 'part of a large community'));
    } else if (keepOthers) {
      const extended = typeof item === 'string' ? readExtended(item) : undefined;
      if (extended) found.extendedCommunities.push(extended.readUInt32BE(0), extended.readUInt32BE(4));
      else found.verbatim.push(spell(item));
    } else {
      throw invalid(item, 'a community');
    }
  }
  return found;
}

/** A JSON value as one line, the same whatever its letter case and the order of its keys. */
export function spell(value: unknown, depth = 0): string {
  if (typeof value !== 'object' || value === null) return String(value).toLowerCase();
  if (depth > 8) throw invalid(value, 'an attribute');
  const parts = Object.entries(value).map(([key, item]) => `${key}=${spell(item, depth + 1)}`);
  return `(${parts.sort().join(',')})`;
}

function readExtended(text: string): Buffer | undefined {
  const [, type, subtype, global, local] = EXTENDED.exec(text) ?? [];
  if (local === undefined || (global === undefined) !== (local.length === 12)) return undefined;
  const bytes = Buffer.alloc(8);
  const size = 6 - local.length / 2;
  bytes.set([type, subtype].map((part) => readNumber(part, 'a type of extended community', 0xff)));
  if (size === 4 && global.includes('.')) bytes.set(readAddress(global), 2);
  else if (size > 0) bytes.writeUIntBE(readNumber(global, 'an AS number', 256 ** size - 1), 2, size);
  bytes.write(local, 2 + size, 'hex');
  return bytes;
}

function readHalf(value: unknown): number {
  return readNumber(value, 'half of a community', 0xffff);
}

function partsOf(item: unknown): unknown[] | undefined {
  if (typeof item === 'string') {
    const match = STANDARD.exec(item) ?? LARGE.exec(item);
    if (match) return match.slice(1);
    const known = WELL_KNOWN.get(item.toLowerCase().replace(/[-_]/g, ''));
    return known === undefined ? undefined : [known >>> 16, known & 0xffff];
  }
  if (Array.isArray(item)) return item;
  if (!isObject(item)) return undefined;
  if (Array.isArray(item.Custom)) return item.Custom;
  const { global_admin, global_administrator, local_data } = item;
  return Array.isArray(local_data) ? [global_admin ?? global_administrator, ...local_data] : undefined;
}
