/** What each filter selects. Files, the history and SQL all ask here, so that a filter means the same in every command. */
import { contains, type Prefix } from '../formats/bgp/address.js';
import { addressSize } from '../formats/bgp/family.js';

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

/** A peer that is read from files has no collector to test, since there `--collector` names the inputs. */
interface NamedPeer {
  collector?: string;
  ip: string;
  asn: number;
}

export const matchesCollector = ({ collector }: Filters, name: string): boolean => collector?.includes(name) ?? true;

export const matchesPeer = (filters: Filters, { collector, ip, asn }: NamedPeer): boolean =>
  (collector === undefined || matchesCollector(filters, collector)) &&
  (filters.peerIp?.includes(ip) ?? true) &&
  (filters.peerAsn?.includes(asn) ?? true);

export const matchesTime = ({ start = 0, end }: Filters, time: number): boolean =>
  time >= start && (end === undefined || time < end);

/** Whether any of the time from `first` to `last`, which both count, is asked for. */
export const overlapsTime = ({ start = 0, end }: Filters, first: number, last: number): boolean =>
  last >= start && (end === undefined || first < end);

export const matchesFamily = ({ ipVersion }: Filters, family: number): boolean =>
  ipVersion === undefined || (ipVersion === 4) === (addressSize(family) === 4);

export function matchesPrefix({ prefix: wanted, includeSub, includeSuper }: Filters, prefix: Prefix): boolean {
  const matches = (one: Prefix): boolean =>
    ((includeSub === true || one.length === prefix.length) && contains(one, prefix)) ||
    (includeSuper === true && contains(prefix, one));
  return wanted?.some(matches) ?? true;
}

/** An origin of 0 stands for none, so no filter selects it. */
export const matchesOrigin = ({ originAsn }: Filters, origin: number): boolean =>
  originAsn === undefined || (origin !== 0 && originAsn.includes(origin));

export const matchesPath = ({ asPath }: Filters, path: string): boolean =>
  asPath?.some((pattern) => pattern.test(path)) ?? true;

/** A test of a route's standard and large communities, each as its two or three numbers. */
export function communityTest(wanted: string[]): (carried: number[][]) => boolean {
  const patterns = wanted.map((text) => text.split(':').map((part) => (part === '*' ? undefined : Number(part))));
  const isWanted = (one: number[]): boolean =>
    patterns.some((parts) => parts.length === one.length && parts.every((part, i) => (part ?? one[i]) === one[i]));
  return (carried) => carried.some(isWanted);
}

export const filtersAttributes = ({ originAsn, asPath, community }: Filters): boolean =>
  Boolean(originAsn ?? asPath ?? community);

/** A change of a session's state has no prefix and no attributes, and so fails every filter on those. */
export const keepsStates = (filters: Filters): boolean =>
  !filters.prefix && !filters.ipVersion && !filtersAttributes(filters);

/** The filters for readers that must see every route, and so test the attributes later or never. */
export const withAnyAttributes = (filters: Filters): Filters => ({
  ...filters,
  originAsn: undefined,
  asPath: undefined,
  community: undefined,
});
