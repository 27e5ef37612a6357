/** What a replay takes from a database. */
import { BgptraceError } from '../../../base/errors.js';
import { sum } from '../../../base/grouping.js';
import { formatDuration } from '../../../base/time.js';
import { formatAddress, parseAddress } from '../../../formats/bgp/address.js';
import type { Database } from '../../../store/database.js';
import { readSettings } from '../../../store/settings.js';
import { GTLD_LIST_HOLDS_FROM } from '../dns-servers.js';
import type { Peer } from '../history.js';
import { duration } from '../intervals.js';
import type { AnyVerifier, FilterChoices, ReplayRequest } from '../options.js';
import { readCoverage, readHistories } from '../stored-routes.js';
import { groupOf, TargetIndex } from '../target.js';
import { settingCells, targetRows } from '../views/totals.js';
import { type Watched, watchedTargets } from '../watch-list.js';
import { selectTargets } from './choose-targets.js';
import { Feeds } from './feeds.js';
import { type Asking, replayEach } from './plan.js';
import type { Replay } from './replay.js';
import type { ReplayRun } from './stored-runs.js';

/** All that replays need, so that the database may be closed while they run. */
export interface Study {
  feeds: Feeds;
  start: number;
  end: number;
}

function peerTest({ collector = [], peerIp = [], peerAsn = [] }: ReplayRequest<AnyVerifier>): (peer: Peer) => boolean {
  const [collectors, asns] = [[collector].flat(), [peerAsn].flat()];
  const ips = [peerIp].flat().map((ip) => formatAddress(parseAddress(ip)));
  const allows = <T>(listed: T[], value: T): boolean => listed.length === 0 || listed.includes(value);
  return (peer) => allows(collectors, peer.collector) && allows(ips, peer.ip) && allows(asns, peer.asn);
}

export function readStudy(db: Database, request: ReplayRequest<AnyVerifier>): Study {
  const { onWarning = (): void => {} } = request;
  const coverage = [...readCoverage(db).values()];
  if (coverage.length === 0) {
    throw new BgptraceError(`${db.name} holds no records to replay; run \`bgptrace analyze\` first`, {
      code: 'not_found',
    });
  }
  const start = Math.min(...coverage.map((one) => one.start));
  const end = Math.max(...coverage.map((one) => one.end));
  const watched = watchedTargets((readSettings(db).watch ?? []) as Watched);
  const targets = selectTargets([request.target ?? []].flat(), watched, start, end);
  const histories = readHistories(db, new TargetIndex(targets));
  const isChosen = peerTest(request);
  if (histories.length > 0 && !histories.some(({ peer }) => isChosen(peer))) {
    throw new BgptraceError(
      `no such peer has watched routes in ${db.name}; \`bgptrace replay --view peers\` lists those that do`,
      { code: 'not_found' },
    );
  }

  if (start < GTLD_LIST_HOLDS_FROM && targets.some((target) => groupOf(target) === 'gtld')) {
    onWarning('the gTLD list may be wrong: the servers were renumbered before July 2002, on days that are not known');
  }
  const missing = sum(coverage, ({ gaps }) => duration(gaps));
  if (missing > 0) {
    onWarning(
      `the input has gaps of ${formatDuration(missing)} in all, which are not observed; routes may have changed in them`,
    );
  }
  return { feeds: new Feeds(histories, targets, isChosen), start, end };
}

/** Hands the replay of each combination to `use`, and gives what is to be stored of them. */
export function* replayStudy(
  { feeds, start, end }: Study,
  choices: FilterChoices<AnyVerifier>,
  use: (replay: Replay) => void,
): Asking<ReplayRun[]> {
  const files: Record<string, string | undefined> = { rpki: choices.vrpFile, list: choices.allowFile };
  const runs: ReplayRun[] = [];
  yield* replayEach(feeds, choices, (replay) => {
    const peers = new Set(replay.outcomes.map(({ peer }) => peer)).size;
    const file = files[replay.verifier] ?? null;
    const facts = { start, end, peers, ...settingCells(replay), verifier_file: file, seed: replay.seed };
    runs.push({ facts, results: targetRows(replay) });
    use(replay);
  });
  return runs;
}
