import { messageOf, UsageError } from '../base/errors.js';
import { formatAddress, parseAddress } from '../formats/bgp/address.js';

const COMMUNITY_NAMES: Record<string, string> = {
  'graceful-shutdown': '65535:0',
  'llgr-stale': '65535:6',
  'no-llgr': '65535:7',
  blackhole: '65535:666',
  'no-export': '65535:65281',
  'no-advertise': '65535:65282',
  'local-as': '65535:65283',
};

export function parseCommunity(text: string): string {
  const name = text.trim().toLowerCase().replaceAll('_', '-');
  if (Object.hasOwn(COMMUNITY_NAMES, name)) return COMMUNITY_NAMES[name];
  const parts = name.split(':');
  const largest = parts.length === 2 ? 0xffff : parts.length === 3 ? 0xffffffff : -1;
  if (largest < 0 || !parts.every((part) => part === '*' || (/^\d+$/.test(part) && Number(part) <= largest))) {
    throw new UsageError(`"${text}" is not a community; write it like 3333:100, 3333:*, 3333:1:2 or no-export`);
  }
  return parts.map((part) => (part === '*' ? part : Number(part))).join(':');
}

/** A regular expression over AS paths, in which _ is a boundary, as on Cisco routers. */
export function parsePathPattern(pattern: string): RegExp {
  try {
    return new RegExp(pattern.replaceAll('_', '(?:^|$|[ ,{}()[\\]])'));
  } catch (error) {
    throw new UsageError(`"${pattern}" is not a regular expression:${messageOf(error).split(':').at(-1)}`);
  }
}

/** The one spelling under which a peer's address is stored. */
export const parsePeerIp = (text: string): string => formatAddress(parseAddress(text));
