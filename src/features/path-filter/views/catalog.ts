import type { Replay } from '../replay/replay.js';
import type { ReplayRow, ReplayView } from './columns.js';
import { delayRows } from './delays.js';
import { pathRows } from './paths.js';
import { peerRows } from './peers.js';
import { rejectedRows } from './rejected.js';
import { onePathRows, summaryRows, targetRows } from './totals.js';
import { verificationRows } from './verifications.js';

export const ROWS_OF: { [View in ReplayView]: (replay: Replay) => ReplayRow<View>[] } = {
  targets: targetRows,
  summary: summaryRows,
  'one-path': onePathRows,
  peers: peerRows,
  rejected: rejectedRows,
  paths: pathRows,
  verifications: verificationRows,
  delays: delayRows,
};
