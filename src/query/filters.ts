import { contains, type Prefix } from '../formats/bgp/address.js';

export interface PathPattern {
  test(path: string): boolean;
}

/** What narrows a result. Values of one filter mean or; different filters mean and. */
export interface Filters {
  collector?: string[];
  /** In the form that `formatAddress` gives. */
  peerIp?: string[];
  peerAsn?: number[];
  ipVersion?: 4 | 6;
  prefix?: Prefix[];
  includeSub?: boolean;
  includeSuper?: boolean;
  originAsn?: number[];
  asPath?: PathPattern[];
  community?: string[];
  /** With `asPath` or `community`, the withdrawals of the routes that matched pass too. */
  withWithdrawals?: boolean;
  start?: number;
  end?: number;
}

export function matchesPrefix({ prefix: wanted, includeSub, includeSuper }: Filters, prefix: Prefix): boolean {
  const matches = (one: Prefix): boolean =>
    ((includeSub === true || one.length === prefix.length) && contains(one, prefix)) ||
    (includeSuper === true && contains(prefix, one));
  return wanted?.some(matches) ?? true;
}
