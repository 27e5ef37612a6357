/** What the rules are told, and what they answer. */
import type { Prefix } from '../../../formats/bgp/address.js';
import type { NetworkFacts } from '../alert.js';

export interface NamedPrefix extends Prefix {
  /** As `formatPrefix` writes it. */
  readonly text: string;
}

/** Where routes are seen: at a collector, or in a router's Adj-RIB-In, Loc-RIB or Adj-RIB-Out. A router is taken to be ours. */
export type View = 'collector' | 'received' | 'chosen' | 'sent';

export interface Vantage {
  collector: string;
  ip: string;
  asn: number;
  view: View;
  /** The same in all views of one router. By default, the collector's name. */
  router?: string;
}

export interface Report {
  id: string;
  state: 'open' | 'update' | 'close';
  facts: NetworkFacts;
  /** When the cause went, of an alert that waits to close. */
  quietSince?: number;
  /** Why this is no alert. Only rules that explain give such reports. */
  heldBack?: string;
}

const BLACKHOLE = [65535, 666];

/** Only the standard one (RFC 7999). Some providers use their own AS with 666, but others mark ordinary routes so. */
export const isBlackholeCommunity = (high: number, low: number): boolean =>
  high === BLACKHOLE[0] && low === BLACKHOLE[1];
