import { contains, formatAddress, formatPrefix, type Prefix } from '../../formats/bgp/address.js';
import type { Family } from './history.js';

export interface Target {
  /** An address, or a prefix with its length. */
  text: string;
  prefix: Prefix;
  /** Addresses of one family with the same name are one server. Empty if there is none. */
  name: string;
  /** The address is in service from `from` to just before `until`, in epoch seconds. */
  from: number;
  until: number;
}

export function makeTarget(prefix: Prefix, name = '', from = -Infinity, until = Infinity): Target {
  const isAddress = prefix.length === prefix.address.length * 8;
  return { text: isAddress ? formatAddress(prefix.address) : formatPrefix(prefix), prefix, name, from, until };
}

export function familyOf(prefix: Prefix): Family {
  return prefix.address.length === 4 ? 4 : 6;
}

export function groupOf(target: Target): 'root' | 'gtld' | 'watched' {
  if (/\.root-servers\.net$/.test(target.name)) return 'root';
  return /\.gtld-servers\.net$/.test(target.name) ? 'gtld' : 'watched';
}

/** Anything shorter is a default route or an aggregate, which says nothing about one server. */
export function shortestCover(prefix: Prefix): number {
  return familyOf(prefix) === 4 ? 8 : 16;
}

/** Whether a route to `route` carries traffic for the target, or for a part of it. */
export function covers(route: Prefix, target: Prefix): boolean {
  return route.length >= shortestCover(route) && (contains(route, target) || contains(target, route));
}
