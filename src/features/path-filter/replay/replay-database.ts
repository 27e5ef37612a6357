/** What a replay takes from a database. */

import { BgptraceError } from '../../../base/errors.js';
import { groupBy, sum } from '../../../base/grouping.js';
import { formatDuration } from '../../../base/time.js';
import type { Prefix } from '../../../formats/bgp/address.js';
import { type Filters, matchesPeer } from '../../../query/filters.js';
import type { Database } from '../../../store/database.js';
import { scopeOf, spaceOf } from '../../../store/route-scope.js';
import { readSettings } from '../../../store/settings.js';
import { originatedPrefixes } from '../../history/route-events.js';
import { lastingSideData, type SideTimeline } from '../../side/side-data.js';
import { dnsServers, GTLD_LIST_HOLDS_FROM } from '../dns-servers.js';
import type { Peer } from '../history.js';
import { duration } from '../intervals.js';
import type { AnyVerifier, FilterChoices, ReplayRequest } from '../options.js';
import { historiesOf, readCoverage, readPeers } from '../stored-routes.js';
import { distinctTargets, groupOf, type Target, TargetIndex } from '../target.js';
import { settingCells, targetRows } from '../views/totals.js';
import { type Watched, watchedTargets } from '../watch-list.js';
import { selectTargets } from './choose-targets.js';
import { historyRows, watchedRows, wholeHistory } from './event-rows.js';
import { Feeds } from './feeds.js';
import { type Asking, replayEach } from './plan.js';
import type { Replay } from './replay.js';
import type { ReplayRun } from './stored-runs.js';

/** All that replays need, so that the database may be closed while they run. */
export interface ReplayInput {
  targets: Target[];
  /** Those that are left out, since a scoped database would show them with no route. */
  outside: Prefix[];
  feeds: Feeds[];
  start: number;
  end: number;
  sideAt: SideTimeline;
}

type StudyRequest = Pick<Filters, 'collector' | 'peerIp' | 'peerAsn'> & Pick<ReplayRequest, 'target' | 'onWarning'>;

/** `extra` are targets to replay besides those of the request. */
export function readStudy(db: Database, request: StudyRequest, extra: string[] = []): ReplayInput {
  const { onWarning = (): void => {} } = request;
  const byCollector = readCoverage(db);
  const coverage = [...byCollector.values()];
  if (coverage.length === 0) {
    throw new BgptraceError(`${db.name} holds no records to replay; run \`bgptrace analyze\` first`, {
      code: 'not_found',
    });
  }
  const start = Math.min(...coverage.map((one) => one.start));
  const end = Math.max(...coverage.map((one) => one.end));
  const watched = (readSettings(db).watch ?? []) as Watched;
  const originatedBy = (asn: number): Prefix[] =>
    originatedPrefixes(wholeHistory(db, `the prefixes of AS${asn} are found in the history`), [asn]);
  const source = { watched, start, end, originatedBy, warn: onWarning };
  const all = distinctTargets([
    ...selectTargets([request.target ?? []].flat(), source),
    ...(extra.length > 0 ? selectTargets(extra, source) : []),
  ]);
  const scope = scopeOf(db);
  const space = scope && spaceOf(scope);
  const outside = new Set(all.filter(({ prefix }) => space?.placeOf(prefix) === 'outside'));
  const targets = all.filter((target) => !outside.has(target));
  const kept = new TargetIndex([...dnsServers(), ...watchedTargets(watched)]);
  const peers = readPeers(db);
  const parts = [...groupBy(targets, ({ prefix }) => kept.holds(prefix))].map(([isKept, own]) => {
    const need = `${own[0].text} was not watched, so its routes must come from the history`;
    const rows = isKept ? watchedRows(db, own) : historyRows(db, wholeHistory(db, need), own);
    return { targets: own, histories: historiesOf(rows, peers, byCollector) };
  });
  const isChosen = (peer: Peer): boolean => matchesPeer(request, peer);
  if (!peers.some(({ peer }) => isChosen(peer)) && peers.length > 0) {
    throw new BgptraceError(`${db.name} has no such peer; \`bgptrace report peers\` lists them`, { code: 'not_found' });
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
  return {
    targets,
    outside: Array.from(outside, ({ prefix }) => prefix),
    feeds: parts.map((part) => new Feeds(part.histories, part.targets, isChosen)),
    start,
    end,
    sideAt: lastingSideData(db.name, {}, onWarning),
  };
}

/** Hands the replay of each combination to `use`, and gives what is to be stored of them. */
export function* replayStudy(
  { targets, feeds, start, end, sideAt }: ReplayInput,
  choices: FilterChoices<AnyVerifier>,
  use: (replay: Replay) => void,
): Asking<ReplayRun[]> {
  const files: Record<string, string | undefined> = { rpki: choices.vrpFile, list: choices.allowFile };
  const runs: ReplayRun[] = [];
  const keep = (replay: Replay): void => {
    const peers = new Set(replay.outcomes.map(({ peer }) => peer)).size;
    const file = files[replay.verifier] ?? null;
    const facts = { start, end, peers, ...settingCells(replay), verifier_file: file, seed: replay.seed };
    runs.push({ facts, results: targetRows(replay) });
    use(replay);
  };
  yield* replayEach(targets, feeds, choices, keep, sideAt);
  return runs;
}
