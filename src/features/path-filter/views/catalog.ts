import type { Replay } from '../replay/replay.js';
import { type DelayRow, delayRows } from './delays.js';
import { type PathRow, pathRows } from './paths.js';
import { type PeerRow, peerRows } from './peers.js';
import { type RejectedRow, rejectedRows } from './rejected.js';
import { type OnePathRow, onePathRows, type SummaryRow, summaryRows, type TargetRow, targetRows } from './totals.js';
import { type VerificationRow, verificationRows } from './verifications.js';

/** The row of each view of a replay. */
export interface ReplayRows {
  targets: TargetRow;
  summary: SummaryRow;
  'one-path': OnePathRow;
  peers: PeerRow;
  rejected: RejectedRow;
  paths: PathRow;
  verifications: VerificationRow;
  delays: DelayRow;
}

export type ReplayView = keyof ReplayRows;

interface View<Row> {
  rows(replay: Replay): Row[];
  columns: (keyof Row & string)[];
  /** Every setting gives the same rows with other figures, so they can stand next to each other. */
  aligned: boolean;
  about: string;
  whenEmpty: string;
}

const PEER = ['collector', 'peer_ip', 'peer_asn'] as const;
const COUNTS = ['seeded', 'accepted', 'rejected'] as const;
const SECONDS = ['observed_seconds', 'reachable_seconds', 'reachable_filtered_seconds'] as const;
const NOTHING_SEEN = 'No peer was observed with a route to these targets.';

export const VIEWS: { [Name in ReplayView]: View<ReplayRows[Name]> } = {
  targets: {
    rows: targetRows,
    columns: ['target', 'name', ...COUNTS, ...SECONDS],
    aligned: true,
    about: 'Announcements and seconds are summed over peers. --view rejected shows what was blocked.',
    whenEmpty: NOTHING_SEEN,
  },
  summary: {
    rows: summaryRows,
    columns: [...COUNTS, ...SECONDS, 'reachable_one_path_seconds', 'verifications', 'admitted', 'median_delay_seconds'],
    aligned: true,
    about: 'Summed over targets and peers.',
    whenEmpty: NOTHING_SEEN,
  },
  'one-path': {
    rows: onePathRows,
    columns: ['target', 'name', ...SECONDS, 'reachable_one_path_seconds'],
    aligned: true,
    about: "The one-path filter holds only each period's most used route, chosen with hindsight.",
    whenEmpty: NOTHING_SEEN,
  },
  peers: {
    rows: peerRows,
    columns: [
      ...PEER,
      'servers',
      'family',
      'at_least',
      'out_of',
      'observed_seconds',
      'reachable_share',
      'reachable_filtered_share',
      'reachable_one_path_share',
    ],
    aligned: true,
    about: 'Shares are of the time in which all out_of servers were observed through that peer.',
    whenEmpty: NOTHING_SEEN,
  },
  rejected: {
    rows: rejectedRows,
    columns: [
      'target',
      'prefix',
      'origin_asn',
      'reason',
      'start',
      'end',
      'rejected_seconds',
      'announcements',
      'peers',
      'admitted_peers',
      'paths',
      'as_path',
      'taken_on_trust_by',
    ],
    aligned: false,
    about: 'The gravest come first. Peers under taken_on_trust_by had no RIB, and this route seeded their filter.',
    whenEmpty: 'The filter rejected nothing.',
  },
  paths: {
    rows: pathRows,
    columns: ['target', ...PEER, 'path_number', 'prefix', 'as_path', 'state', 'start', 'end', 'duration_seconds'],
    aligned: false,
    about: 'Path 0 is no route. Time that was not observed has no row.',
    whenEmpty: NOTHING_SEEN,
  },
  verifications: {
    rows: verificationRows,
    columns: ['time', 'target', ...PEER, 'prefix', 'as_path', 'cause', 'result'],
    aligned: false,
    about: 'Each row is one question to the verifier.',
    whenEmpty: 'No route lasted long enough to go to the verifier.',
  },
  delays: {
    rows: delayRows,
    columns: ['target', ...PEER, 'prefix', 'as_path', 'first_seen', 'admitted', 'delay_seconds'],
    aligned: false,
    about: 'The delay is the time for which the route was live and rejected.',
    whenEmpty: 'No new route was admitted.',
  },
};
