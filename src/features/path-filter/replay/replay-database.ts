import { BgptraceError } from '../../../base/errors.js';
import { formatDuration } from '../../../base/time.js';
import { formatAddress, parseAddress, parsePrefix } from '../../../formats/bgp/address.js';
import type { Database } from '../../../store/database.js';
import { readSettings } from '../../../store/settings.js';
import { GTLD_LIST_HOLDS_FROM } from '../dns-servers.js';
import type { Peer } from '../history.js';
import { duration } from '../intervals.js';
import { readCoverage, readHistories } from '../stored-routes.js';
import { groupOf } from '../target.js';
import { settingCells, targetRows } from '../views/totals.js';
import { coversAny } from '../watch-index.js';
import { selectTargets, type Watched, watchedTargets } from '../watch-list.js';
import { type FilterOptions, replays } from './plan.js';
import type { Replay } from './replay.js';
import type { Run } from './stored-runs.js';

export interface ReplayRequest extends FilterOptions {
  /** Addresses, prefixes, names, `root` or `gtld`. By default the DNS servers and all that was watched. */
  target?: string | string[];
  /** Only the peers of these collectors, at these addresses, in these ASes. */
  collector?: string | string[];
  peerIp?: string | string[];
  peerAsn?: number | number[];
  onWarning?: (message: string) => void;
}

function peerTest({ collector = [], peerIp = [], peerAsn = [] }: ReplayRequest): (peer: Peer) => boolean {
  const [collectors, asns] = [[collector].flat(), [peerAsn].flat()];
  const ips = [peerIp].flat().map((ip) => formatAddress(parseAddress(ip)));
  const allows = <T>(listed: T[], value: T): boolean => listed.length === 0 || listed.includes(value);
  return (peer) => allows(collectors, peer.collector) && allows(ips, peer.ip) && allows(asns, peer.asn);
}

/** Replays a database's watched routes with each combination of settings, and hands each replay to `use`. */
export function replayDatabase(db: Database, request: ReplayRequest, use: (replay: Replay) => void): Run[] {
  const { onWarning = (): void => {}, vrpFile = null, allowFile = null } = request;
  const coverage = [...readCoverage(db).values()];
  if (coverage.length === 0)
    throw new BgptraceError(`${db.name} holds no records to replay; run \`bgptrace analyze\` first`);
  const start = Math.min(...coverage.map((one) => one.start));
  const end = Math.max(...coverage.map((one) => one.end));
  const watched = watchedTargets((readSettings(db).watch ?? []) as Watched);
  const targets = selectTargets([request.target ?? []].flat(), watched, start, end);
  const prefixes = targets.map((target) => target.prefix);
  const histories = readHistories(db, (prefix) => coversAny(parsePrefix(prefix), prefixes));
  const isChosen = peerTest(request);
  if (histories.length > 0 && !histories.some(({ peer }) => isChosen(peer))) {
    throw new BgptraceError(
      `no such peer has watched routes in ${db.name}; \`bgptrace replay --view peers\` lists those that do`,
    );
  }

  if (start < GTLD_LIST_HOLDS_FROM && targets.some((target) => groupOf(target) === 'gtld')) {
    onWarning('the gTLD list may be wrong: the servers were renumbered before July 2002, on days that are not known');
  }
  const missing = coverage.reduce((seconds, { gaps }) => seconds + duration(gaps), 0);
  if (missing > 0) {
    onWarning(
      `the input has gaps of ${formatDuration(missing)} in all, which are not observed; routes may have changed in them`,
    );
  }

  const runs: Run[] = [];
  for (const replay of replays(histories, targets, request, isChosen)) {
    const peers = new Set(replay.outcomes.map(({ peer }) => peer)).size;
    const file = replay.verifier === 'rpki' ? vrpFile : replay.verifier === 'list' ? allowFile : null;
    const facts = { start, end, peers, ...settingCells(replay), verifier_file: file, seed: replay.seed };
    runs.push({ facts, results: targetRows(replay) });
    use(replay);
  }
  return runs;
}
