import { formatTime } from '../../../base/time.js';
import type { VerifyReason } from '../filter.js';
import type { Replay } from '../replay/replay.js';
import { type PeerCells, peerCells } from './rows.js';

export type VerificationRow = PeerCells & {
  time: string;
  target: string;
  prefix: string;
  as_path: string;
  cause: VerifyReason;
  result: 'passed' | 'failed';
};

export function verificationRows(replay: Replay): VerificationRow[] {
  return replay.outcomes
    .flatMap((outcome) => outcome.verifications.map((verification) => ({ outcome, ...verification })))
    .sort((a, b) => a.time - b.time)
    .map(({ outcome, time, pair, cause, passed }) => ({
      time: formatTime(time),
      target: outcome.target.text,
      ...peerCells(outcome.peer),
      prefix: pair.prefix,
      as_path: pair.path,
      cause,
      result: passed ? 'passed' : 'failed',
    }));
}
