import { DAY, parseTime } from '../../base/time.js';
import { parsePrefix } from '../../formats/bgp/address.js';
import { makeTarget, type Target } from './target.js';

/** A renumbered server answers on both addresses for a while (Wang 2004, §6.2.1). */
const OVERLAP = 3 * DAY;

/** The gTLD addresses below were routed by then. When each came into use is not known. */
export const GTLD_LIST_HOLDS_FROM = parseTime('2002-07-01');

/** A server's addresses in one family, oldest first, each with its first day. A bare year's day is not known. */
type Succession = Record<string, string>;

const ROOT_IPV4: Record<string, Succession> = {
  a: { '198.41.0.4': '' },
  b: { '128.9.0.107': '', '192.228.79.201': '2004-01-29', '199.9.14.201': '2017-10-24', '170.247.170.2': '2023-11-27' },
  c: { '192.33.4.12': '' },
  d: { '128.8.10.90': '', '199.7.91.13': '2013-01-03' },
  e: { '192.203.230.10': '' },
  f: { '192.5.5.241': '' },
  g: { '192.112.36.4': '' },
  h: { '128.63.2.53': '', '198.97.190.53': '2015-12-01' },
  i: { '192.36.148.17': '' },
  j: { '198.41.0.10': '', '192.58.128.30': '2002-11-05' },
  k: { '193.0.14.129': '' },
  l: { '198.32.64.12': '', '199.7.83.42': '2007-11-01' },
  m: { '202.12.27.33': '' },
};

const ROOT_IPV6: Record<string, Succession> = {
  a: { '2001:503:ba3e::2:30': '2008-02-04' },
  b: { '2001:500:84::b': '2014', '2001:500:200::b': '2017-06-01', '2801:1b8:10::b': '2023-11-27' },
  c: { '2001:500:2::c': '2014' },
  d: { '2001:500:2d::d': '2011' },
  e: { '2001:500:a8::e': '2016' },
  f: { '2001:500:2f::f': '2008-02-04' },
  g: { '2001:500:12::d0d': '2016' },
  h: { '2001:500:1::803f:235': '2008-02-04', '2001:500:1::53': '2015-12-01' },
  i: { '2001:7fe::53': '2010' },
  j: { '2001:503:c27::2:30': '2008-02-04' },
  k: { '2001:7fd::1': '2008-02-04' },
  l: { '2001:500:3::42': '2009', '2001:500:9f::42': '2016-03-23' },
  m: { '2001:dc3::35': '2008-02-04' },
};

const GTLD: Record<string, [ipv4: string, ipv6: string]> = {
  a: ['192.5.6.30', '2001:503:a83e::2:30'],
  b: ['192.33.14.30', '2001:503:231d::2:30'],
  c: ['192.26.92.30', '2001:503:83eb::30'],
  d: ['192.31.80.30', '2001:500:856e::30'],
  e: ['192.12.94.30', '2001:502:1ca1::30'],
  f: ['192.35.51.30', '2001:503:d414::30'],
  g: ['192.42.93.30', '2001:503:eea3::30'],
  h: ['192.54.112.30', '2001:502:8cc::30'],
  i: ['192.43.172.30', '2001:503:39c1::30'],
  j: ['192.48.79.30', '2001:502:7094::30'],
  k: ['192.52.178.30', '2001:503:d2d::30'],
  l: ['192.41.162.30', '2001:500:d937::30'],
  m: ['192.55.83.30', '2001:501:b1f9::30'],
};

function firstInstant(day: string): number {
  return day === '' ? -Infinity : parseTime(day.length === 4 ? `${day}-01-01` : day);
}

function rootTargets([letter, succession]: [string, Succession]): Target[] {
  const starts = Object.values(succession).map(firstInstant);
  return Object.keys(succession).map((address, i) =>
    makeTarget(parsePrefix(address), `${letter}.root-servers.net`, starts[i], (starts[i + 1] ?? Infinity) + OVERLAP),
  );
}

function gtldTargets(column: number): Target[] {
  return Object.entries(GTLD).map(([letter, row]) =>
    makeTarget(parsePrefix(row[column]), `${letter}.gtld-servers.net`),
  );
}

/** The root and gTLD server addresses that were in service at some time from `start` to `end`. */
export function dnsServers(start = -Infinity, end = Infinity): Target[] {
  return [
    ...Object.entries(ROOT_IPV4).flatMap(rootTargets),
    ...Object.entries(ROOT_IPV6).flatMap(rootTargets),
    ...gtldTargets(0),
    ...gtldTargets(1),
  ].filter((target) => target.from <= end && start < target.until);
}
