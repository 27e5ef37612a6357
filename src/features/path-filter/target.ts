import { groupBy } from '../../base/grouping.js';
import { formatAddress, formatPrefix, type Prefix } from '../../formats/bgp/address.js';
import { PrefixIndex } from '../../formats/bgp/prefix-index.js';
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
  /** Set if it is a target because this AS originates it. */
  originAsn?: number;
}

export function makeTarget(prefix: Prefix, name = '', from = -Infinity, until = Infinity): Target {
  const isAddress = prefix.length === prefix.address.length * 8;
  return { text: isAddress ? formatAddress(prefix.address) : formatPrefix(prefix), prefix, name, from, until };
}

export function asTarget(prefix: Prefix, asn: number): Target {
  return { ...makeTarget(prefix, `AS${asn}`), originAsn: asn };
}

/** Each once, as it first comes. */
export function distinctTargets(targets: Target[]): Target[] {
  return [...groupBy(targets, ({ text }) => text).values()].map(([first]) => first);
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

/** A route covers a target if it carries traffic for it, or for a part of it. This finds which ones a route covers. */
export class TargetIndex {
  private readonly trie = new PrefixIndex<Target>();

  constructor(targets: Target[] = []) {
    for (const target of targets) this.add(target);
  }

  add(target: Target): void {
    this.trie.add(target.prefix, target);
  }

  coveredBy(route: Prefix): Target[] {
    return route.length >= shortestCover(route) ? this.trie.overlapping(route) : [];
  }

  isAnyCoveredBy(route: Prefix): boolean {
    return route.length >= shortestCover(route) && this.trie.overlapsAny(route);
  }

  /** Whether the prefix is a target, or lies inside one. */
  holds(prefix: Prefix): boolean {
    return this.trie.holding(prefix).length > 0;
  }
}
