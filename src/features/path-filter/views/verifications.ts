import { formatTime } from '../../../base/time.js';
import type { Replay } from '../replay/replay.js';
import type { ReplayRow } from './columns.js';
import { peerCells } from './rows.js';

type VerificationRow = ReplayRow<'verifications'>;

const RESULTS = { pass: 'passed', fail: 'failed', unknown: 'unknown' } as const;

export function verificationRows(replay: Replay): VerificationRow[] {
  return replay.outcomes
    .flatMap((outcome) => outcome.verifications.map((verification) => ({ outcome, ...verification })))
    .sort((a, b) => a.time - b.time)
    .map(({ outcome, time, pair, cause, verdict }) => ({
      time: formatTime(time),
      target: outcome.target.text,
      ...peerCells(outcome.peer),
      prefix: pair.prefix,
      as_path: pair.path,
      cause,
      result: RESULTS[verdict],
    }));
}
