/** What an operator says is theirs, with every default filled in. Lengths of time are in seconds. */

import type { Prefix } from '../../formats/bgp/address.js';
import type { NetworkAlertKind, Severity } from './alert.js';

export interface Thresholds {
  /** A wrong route is an alert once this many peers have it. */
  minPeers: number;
  /** And once they have had it for this long. */
  after: number;
  /** A prefix is lost when under this share of its usual peers have it, from 0 to 1. */
  minVisibility: number;
  /** It is an alert once it has been lost for this long. */
  lostFor: number;
}

export const DEFAULT_THRESHOLDS: Thresholds = { minPeers: 1, after: 0, minVisibility: 0.5, lostFor: 120 };

/** A route belongs to the longest listed prefix that holds it. */
export interface ListedPrefix {
  prefix: Prefix;
  /** As `formatPrefix` writes it. */
  text: string;
  name: string | undefined;
  maxLength: number;
  origins: number[];
  /** False for space that is ours, but is not expected in the table. */
  isAnnounced: boolean;
  thresholds: Thresholds;
  /** The kinds that its routes do not raise. */
  muted: readonly NetworkAlertKind[];
  /** Whether its routes raise nothing if they are longer than it is. */
  mutesMoreSpecifics: boolean;
}

export interface Customer {
  asn: number;
  maxPrefixes: number | undefined;
}

/** It silences the alerts that match all that it names. */
export interface Ignore {
  kind: NetworkAlertKind | undefined;
  /** With all that is inside it. */
  prefix: Prefix | undefined;
  origin: number | undefined;
  neighbour: number | undefined;
  /** Only for routes that have not been heard of since a gap in their feed. */
  isUnconfirmed?: boolean;
  /** The first second at which it holds. */
  from: number | undefined;
  /** The first second at which it no longer holds. */
  until: number | undefined;
  why: string | undefined;
}

export const SERVICES = ['slack', 'discord', 'teams', 'alertmanager', 'email', 'webhook'] as const;

/** Secrets are not in it: it names the environment variables that hold them. */
export interface Destination {
  to: (typeof SERVICES)[number];
  /** Unique in the file. Its waiting alerts are kept under this name. */
  name: string;
  /** The variable with its URL. For email, that is the server's, such as `smtps://user:password@host`. */
  urlEnv: string;
  /** The least that it is told of. */
  severity: Severity;
  /** For email alone. */
  mail: { from: string; recipients: string[] } | undefined;
}

export interface Network {
  asns: number[];
  prefixes: ListedPrefix[];
  upstreams: number[];
  peers: number[];
  customers: Customer[];
  /** For what concerns no listed prefix. */
  thresholds: Thresholds;
  ignore: Ignore[];
  notify: Destination[];
  /** Where `bgptrace serve` can be reached, for the links in alerts. */
  site: string | undefined;
}

/** Each of the network's ASes may originate any listed prefix, and so may that prefix's own origins. */
export const ownershipsOf = ({ asns, prefixes }: Network): (readonly [prefix: string, asn: number])[] =>
  prefixes.flatMap(({ text, origins }) => [...new Set([...asns, ...origins])].map((asn) => [text, asn] as const));
