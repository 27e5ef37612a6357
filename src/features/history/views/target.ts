import { UsageError } from '../../../base/errors.js';
import { formatAddress, formatPrefix, type Prefix, parseAsn, parsePrefix } from '../../../formats/bgp/address.js';

/** What `history` is asked about. `name` is its usual spelling. */
export type HistoryTarget = { name: string } & ({ asn: number; prefix?: never } | { prefix: Prefix; asn?: never });

/** Reads a prefix, an address, or an AS such as `AS3333`, `as3333` or `3333`. */
export function parseHistoryTarget(text: string): HistoryTarget {
  if (/^\s*(as|\d+\s*$)/i.test(text)) {
    const asn = parseAsn(text);
    return { name: `AS${asn}`, asn };
  }
  try {
    const prefix = parsePrefix(text);
    return { name: text.includes('/') ? formatPrefix(prefix) : formatAddress(prefix.address), prefix };
  } catch (cause) {
    throw new UsageError(
      `"${text}" is not a prefix, an address or an AS; write it like 192.0.2.0/24, 192.0.2.1 or AS3333`,
      { cause },
    );
  }
}
