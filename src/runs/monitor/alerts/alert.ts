import type { NetworkFacts } from '../../../features/network/alert.js';

/** One line of the monitor's output, and the body of one request to the webhook. */
export type Alert = { id: string; state: 'open' | 'update' | 'close' } & AlertFacts;

/** What a network file raises. Its `severity` tells it from an `Alert`, which can be a `leak` too. */
export type NetworkAlert = Pick<Alert, 'id' | 'state'> & NetworkFacts;

export type AnyAlert = Alert | NetworkAlert;
export type AnyFacts = AlertFacts | NetworkFacts;

export const isNetworkFacts = (facts: AnyFacts): facts is NetworkFacts => 'severity' in facts;

export type AlertFacts = RejectedRouteFacts | IncidentFacts;

interface CommonFacts {
  /** ISO 8601 in UTC. `end` is null until the alert closes. */
  start: string;
  end: string | null;
  prefix: string;
  /** Null for an outage. */
  as_path: string | null;
  /** The most peers that have had it. */
  peers: number;
  /** The alert in one sentence. */
  text: string;
}

/** The path filter rejects routes with this prefix and origin. The peer and path are those of the first such route. */
export interface RejectedRouteFacts extends CommonFacts {
  kind: 'rejected_route';
  /** Null if the path ends in an AS_SET. */
  origin_asn: number | null;
  /** What no filter holds: the origin, this prefix with that origin, or only the path. */
  new: 'origin' | 'prefix' | 'path';
  targets: string[];
  collector: string;
  peer_ip: string;
  peer_asn: number;
  reason: 'withdrawn' | 'replaced' | 'admitted' | 'session_down' | null;
}

/** An incident, as `bgptrace incidents` lists it. */
export interface IncidentFacts extends CommonFacts {
  kind: 'hijack' | 'forged_path' | 'leak' | 'outage';
  /** What `bgptrace incidents ID` takes. */
  incident_id: string;
  score: number;
  suspect_asn: number | null;
  victim_asns: number[];
  prefixes: number;
}
