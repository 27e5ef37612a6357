import { BgptraceError } from '../../../base/errors.js';
import { sum } from '../../../base/grouping.js';
import { counted, formatCount, formatShare } from '../../../output/cells.js';
import { type Section, text } from '../../../output/page/model.js';
import { lengthOf, listOf, sentences } from '../../../output/words.js';
import type { Scope } from '../../../query/page-scope.js';
import type { FilterChoices } from '../options.js';
import { answerNow } from '../replay/plan.js';
import type { Replay } from '../replay/replay.js';
import { readStudy, replayStudy } from '../replay/replay-database.js';
import type { RunFacts } from '../replay/stored-runs.js';
import { groupOf } from '../target.js';
import type { VerifierName } from '../verifiers.js';
import { targetRows } from '../views/totals.js';
import { pathBlocks, targetName } from './paths.js';
import { reachabilityBlocks } from './reachability.js';
import { suspectsOf, suspectsTable, watchFinding } from './suspects.js';

const MOST_NAMES = 3;

interface Replayed {
  replay: Replay;
  /** Where the settings came from. */
  source: string;
  warnings: string[];
}

function optionsOf(run: RunFacts): FilterChoices {
  const file = run.verifier_file ?? undefined;
  return {
    period: run.period_seconds,
    admitAfter: run.admit_after_seconds,
    minUsage: run.min_usage,
    alpha: run.alpha,
    reverify: run.reverify,
    seed: run.seed,
    verifier: run.verifier as VerifierName,
    vrpFile: run.verifier === 'rpki' ? file : undefined,
    allowFile: run.verifier === 'list' ? file : undefined,
  };
}

function replayWith({ db, collector }: Scope, options: FilterChoices, source: string): Replayed {
  const [replays, warnings]: [Replay[], string[]] = [[], []];
  const onWarning = (message: string): void => void warnings.push(`${message[0].toUpperCase()}${message.slice(1)}.`);
  answerNow(replayStudy(readStudy(db, { collector, onWarning }), options, (replay) => replays.push(replay)));
  return { replay: replays[0], source, warnings };
}

/** With the settings of the latest stored replay. A verifier that was code, or whose file has gone, cannot be run again. */
function replayed(scope: Scope): Replayed {
  const run = scope.db.prepare<[], RunFacts>('SELECT * FROM replay_runs ORDER BY recency DESC').get();
  if (!run) return replayWith(scope, {}, 'The settings are the defaults');
  const options = optionsOf(run);
  const source = 'The settings are those of the latest stored replay';
  try {
    if (!run.verifier.startsWith('custom')) return replayWith(scope, options, source);
  } catch (error) {
    if (!(error instanceof BgptraceError)) throw error;
  }
  const plain = { ...options, verifier: 'accept', vrpFile: undefined, allowFile: undefined } as const;
  return replayWith(scope, plain, `${source}, except that its ${run.verifier} verifier could not be run again`);
}

function settingsText({ replay: { settings, verifier, seed }, source }: Replayed): string {
  const check = verifier === 'accept' ? 'with no further check' : `if the ${verifier} verifier passes it`;
  return `${source}: a new route is admitted once it has been live for ${lengthOf(settings.admitAfter)}, ${check}, and the filter is rebuilt every ${lengthOf(settings.period)} from the routes in use for ${formatShare(settings.minUsage)} of the time. The other options of bgptrace replay are --alpha ${settings.alpha}, --reverify ${settings.reverify} and --seed ${seed}.`;
}

export function filterSection(scope: Scope): Section {
  const section = { id: 'watched', title: 'Watched addresses' };
  const [{ events }] = scope.select(
    (where) => `SELECT EXISTS (SELECT 1 FROM watched_events JOIN named_peers USING (peer_id) WHERE ${where}) AS events`,
  );
  const result = events ? replayed(scope) : undefined;
  const targets = result
    ? targetRows(result.replay).filter((row) => row.reachable_seconds + row.seeded + row.accepted + row.rejected > 0)
    : [];
  if (!result || targets.length === 0) {
    const detail = 'The root and gTLD name servers are always watched, and bgptrace analyze --watch adds others.';
    const findings = [{ headline: 'No route to a watched address was seen.', detail }];
    return {
      ...section,
      findings,
      blocks: [text('No peer showed a route to a DNS server or another watched address.')],
    };
  }
  // A server that no peer ever had a route to would drown the outages of the others.
  const seen = new Set(targets.map((row) => row.target));
  const replay = { ...result.replay, outcomes: result.replay.outcomes.filter(({ target }) => seen.has(target.text)) };
  const suspects = suspectsOf(scope, replay);
  const seeded = sum(targets, (row) => row.seeded);
  const unseen = replay.targets.length - targets.length;
  const blocks = [
    text(
      'The targets are the DNS root servers, the gTLD servers (those of .com and .net) and any address added with --watch. Their updates are replayed through a path filter, one for each peer and target. It accepts only routes (a prefix and an AS path) that it has come to trust, so it blocks a false route but also delays an honest new one.',
    ),
    text(
      sentences(
        settingsText(result),
        seeded > 0 &&
          `With no RIB dump to start from, ${counted(seeded, 'filter')} took the first announcement on trust.`,
        unseen > 0 &&
          `No route was seen to ${formatCount(unseen)} of the ${counted(replay.targets.length, 'target')}, which are left out.`,
        ...result.warnings,
      ),
    ),
    ...(suspects.length > 0 ? [suspectsTable(suspects)] : []),
    ...pathBlocks(scope, replay, suspects),
    ...reachabilityBlocks(replay, targets),
  ];
  const added = replay.targets.filter((target) => groupOf(target) === 'watched');
  const absent = added.filter((target) => !seen.has(target.text)).map(targetName);
  const names =
    absent.length > MOST_NAMES ? `${formatCount(absent.length)} addresses added with --watch` : listOf(absent);
  const { headline, detail } = watchFinding(scope, targets, suspects, added.length - absent.length);
  const finding = { headline, detail: sentences(detail, names && `No route was seen to ${names}.`) };
  return { ...section, findings: [finding], blocks };
}
