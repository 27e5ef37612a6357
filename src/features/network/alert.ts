/** The least grave comes first. */
export const SEVERITIES = ['info', 'warning', 'critical'] as const;
export type Severity = (typeof SEVERITIES)[number];

export const NETWORK_ALERT_KINDS = [
  'wrong_origin',
  'visibility',
  'foreign_prefix',
  'leak',
  'rpki_invalid',
  'new_neighbour',
  'new_prefix',
  'roa_change',
  'session_down',
  'feed_down',
  'bad_file',
] as const;
export type NetworkAlertKind = (typeof NETWORK_ALERT_KINDS)[number];

/** Something is not as the network file says that it should be. */
export interface NetworkFacts {
  kind: NetworkAlertKind;
  severity: Severity;
  /** ISO 8601 in UTC. `end` is null until the alert closes. */
  start: string;
  end: string | null;
  /** One of its prefixes, and one path to it. Null where it has none. */
  prefix: string | null;
  as_path: string | null;
  prefixes: number;
  origin_asn: number | null;
  neighbour_asn: number | null;
  /** The most peers that have shown it. */
  peers: number;
  /** What is wrong and what was expected. When it closes, also that it is over and how long it took. */
  text: string;
  /** Its page, if the network file gives the site's address. */
  url: string | null;
}
