import type { Filters } from '../../query/filters.js';

/** Filters that go together: a report takes all of a group or none. */
export const FILTER_GROUPS = {
  peer: ['peerIp', 'peerAsn'],
  time: ['start', 'end'],
  family: ['ipVersion'],
  prefix: ['prefix', 'includeSub', 'includeSuper', 'originAsn'],
} satisfies Record<string, (keyof Filters)[]>;

export interface ReportEntry {
  about: string;
  /** Every report also takes `collector`. */
  filters: (keyof typeof FILTER_GROUPS)[];
}

const overTime = (about: string): ReportEntry => ({ about, filters: ['peer', 'time'] });
const ofCounts = (about: string): ReportEntry => ({ about, filters: ['peer', 'time', 'family'] });

/** The reports by name. Their queries are apart, in views/, so that `--help` need not load them. */
export const REPORTS = {
  summary: ofCounts('updates by class'),
  timeline: ofCounts('updates by class over time'),
  peers: ofCounts('updates by peer'),
  prefixes: { about: 'updates by prefix', filters: ['family', 'prefix'] },
  origins: { about: 'updates by origin AS', filters: ['family', 'prefix'] },
  transfers: overTime('table transfers, logged and inferred'),
  sessions: overTime('session resets, with downtime and cause'),
  messages: overTime('OPEN, NOTIFICATION, End-of-RIB and route refresh messages'),
  capabilities: overTime('what each OPEN offered'),
  graceful: { about: 'routes marked LLGR_STALE, NO_LLGR or GRACEFUL_SHUTDOWN', filters: ['peer'] },
  duplicates: ofCounts("each peer's share of duplicates"),
  spath: overTime('which attributes changed in SPATH updates'),
  spikes: overTime('bursts of path changes, and the AS link behind each'),
  unstable: overTime("how each day's path changes spread over prefixes"),
  exploration: overTime('paths tried before a withdrawal'),
  pacing: overTime('updates sooner than the 30 s advertisement interval'),
  damping: overTime('what route flap damping would have suppressed'),
  conflicts: { about: 'prefixes with several origins at once', filters: ['peer', 'time', 'family', 'prefix'] },
  audit: overTime('later RIB dumps against the tables that the updates built'),
  'audit-routes': ofCounts('the routes behind those findings'),
  inputs: { about: 'the files that were read', filters: [] },
  damage: { about: 'what could not be read', filters: [] },
  skipped: { about: 'what was read and is not analysed', filters: [] },
  gaps: { about: 'time that no input covers', filters: [] },
} satisfies Record<string, ReportEntry>;

export type ReportName = keyof typeof REPORTS;
