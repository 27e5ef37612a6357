import type { AsyncReplayOptions, ReplayOptions } from '../features/path-filter/options.js';
import { replayRows, replayRowsAsync } from '../features/path-filter/run-replay.js';
import type { ComparedRow, ReplayView } from '../features/path-filter/views/columns.js';
import { warnOfScope } from '../query/route-scope.js';
import {
  checked,
  FILTERS,
  FUNCTION,
  list,
  NUMBER,
  oneOrList,
  SECONDS,
  TEXT,
  VERIFIER,
  WHOLE,
} from './option-checks.js';

const OPTIONS = {
  db: TEXT,
  view: TEXT,
  atLeast: list(WHOLE),
  target: oneOrList(TEXT),
  collector: FILTERS.collector,
  peerIp: FILTERS.peerIp,
  peerAsn: FILTERS.peerAsn,
  onWarning: FUNCTION,
  period: oneOrList(SECONDS),
  admitAfter: oneOrList(SECONDS),
  minUsage: oneOrList(NUMBER),
  alpha: oneOrList(NUMBER),
  reverify: oneOrList(NUMBER),
  seed: NUMBER,
  verifier: oneOrList(VERIFIER),
  vrpFile: TEXT,
  allowFile: TEXT,
};

/** Replays the path filter over a database's routes, stores the run, and gives the rows of one view. */
export function replay<View extends ReplayView = 'targets'>(options: ReplayOptions<View> = {}): ComparedRow<View>[] {
  warnOfScope(checked('replay', options, OPTIONS));
  return replayRows(options);
}

/** As `replay`, with verifiers that answer later, and may answer 'unknown'. */
export async function replayAsync<View extends ReplayView = 'targets'>(
  options: AsyncReplayOptions<View> = {},
): Promise<ComparedRow<View>[]> {
  warnOfScope(checked('replayAsync', options, OPTIONS));
  return replayRowsAsync(options);
}
