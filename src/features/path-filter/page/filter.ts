import { BgptraceError } from '../../../base/errors.js';
import { sum } from '../../../base/grouping.js';
import { counted, formatCount, formatShare } from '../../../output/cells.js';
import { type Section, text } from '../../../output/page/model.js';
import { lengthOf, listOf, sentences } from '../../../output/words.js';
import type { Scope } from '../../../query/page-scope.js';
import { scopeOf } from '../../../store/route-scope.js';
import type { FilterChoices } from '../options.js';
import { answerNow } from '../replay/plan.js';
import type { Replay } from '../replay/replay.js';
import { readStudy, replayStudy } from '../replay/replay-database.js';
import { findRun, type RunFacts, type StoredRun } from '../replay/stored-runs.js';
import { groupOf } from '../target.js';
import type { VerifierName } from '../verifiers.js';
import { targetRows } from '../views/totals.js';
import { pathBlocks, targetName } from './paths.js';
import { reachabilityBlocks } from './reachability.js';
import { suspectsOf, suspectsTable, watchFinding } from './suspects.js';

const MOST_NAMES = 3;
const INTRODUCTION =
  'The targets are the DNS root servers, the gTLD servers (those of .com and .net), and any that was added with ' +
  '--watch or named in the replay. Their updates are replayed through a path filter, one for each peer and target. ' +
  'It accepts only routes (a prefix and an AS path) that it has come to trust, so it blocks a false route but also ' +
  'delays an honest new one.';

const sentenceOf = (message: string): string => `${message[0].toUpperCase()}${message.slice(1)}.`;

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

/** What the page replays: a run's settings, and its targets besides the watched ones. */
interface Attempt {
  choices: FilterChoices;
  extra: string[];
  /** Only these, in place of the watched ones. */
  only?: string[];
}

function replayWith({ db, collector }: Scope, { choices, extra, only }: Attempt, source: string): Replayed {
  const [replays, warnings]: [Replay[], string[]] = [[], []];
  const onWarning = (message: string): void => void warnings.push(sentenceOf(message));
  const study = readStudy(db, { collector, onWarning, target: only }, extra);
  answerNow(replayStudy(study, choices, (replay) => replays.push(replay)));
  return { replay: replays[0], source, warnings };
}

/** A page is worth having even if some targets are too many, or if the history that they came from is gone. */
function withFewerTargets(scope: Scope, attempt: Attempt, source: string): Replayed {
  try {
    return replayWith(scope, attempt, source);
  } catch (error) {
    if (!(error instanceof BgptraceError && ['limit', 'no_history'].includes(error.code))) throw error;
    const only = error.code === 'limit' ? ['root', 'gtld'] : undefined;
    const result = replayWith(scope, { ...attempt, extra: [], only }, source);
    const shown = `only the ${only ? 'DNS servers' : 'watched targets'} are shown: ${error.message}`;
    return { ...result, warnings: [...result.warnings, sentenceOf(shown)] };
  }
}

/** As a stored run was. A verifier that was code, or whose file has gone, cannot be run again. */
function replayed(scope: Scope, run: StoredRun | undefined, isNamed: boolean): Replayed {
  if (!run) return withFewerTargets(scope, { choices: {}, extra: [] }, 'The settings are the defaults');
  const attempt = { choices: optionsOf(run), extra: run.targets };
  const source = `The settings are those of ${isNamed ? `replay ${run.id}` : 'the latest stored replay'}`;
  try {
    if (!run.verifier.startsWith('custom')) return withFewerTargets(scope, attempt, source);
  } catch (error) {
    if (!(error instanceof BgptraceError)) throw error;
  }
  const choices = { ...attempt.choices, verifier: 'accept', vrpFile: undefined, allowFile: undefined } as const;
  const except = `${source}, except that its ${run.verifier} verifier could not be run again`;
  return withFewerTargets(scope, { ...attempt, choices }, except);
}

function settingsText({ replay: { settings, verifier, seed }, source }: Replayed): string {
  const check = verifier === 'accept' ? 'with no further check' : `if the ${verifier} verifier passes it`;
  return sentences(
    `${source}: a new route is admitted once it has been live for ${lengthOf(settings.admitAfter)}, ${check},`,
    `and the filter is rebuilt every ${lengthOf(settings.period)}`,
    `from the routes in use for ${formatShare(settings.minUsage)} of the time.`,
    `The other options of bgptrace replay are --alpha ${settings.alpha}, --reverify ${settings.reverify}`,
    `and --seed ${seed}.`,
  );
}

/** With the settings of a stored run: by default, the one that was asked for last. */
export function filterSection(scope: Scope, runId?: number): Section {
  const run = findRun(scope.db, runId);
  if (runId !== undefined && !run) {
    throw new BgptraceError(`${scope.db.name} has no replay ${runId}; \`bgptrace replay --view runs\` lists them`, {
      code: 'not_found',
    });
  }
  const section = { id: 'watched', title: 'Watched addresses' };
  const result = scope.collectors.length > 0 ? replayed(scope, run, runId !== undefined) : undefined;
  const targets = result
    ? targetRows(result.replay).filter((row) => row.reachable_seconds + row.seeded + row.accepted + row.rejected > 0)
    : [];
  if (!result || targets.length === 0) {
    const detail = 'The root and gTLD name servers are always watched, and bgptrace analyze --watch adds others.';
    const within = scopeOf(scope.db) ? ' within the scope' : '';
    const findings = [{ headline: `No route to a watched address was seen${within}.`, detail }];
    return {
      ...section,
      findings,
      blocks: [text(`No peer showed a route to a DNS server or another watched address${within}.`)],
    };
  }
  // A server that no peer ever had a route to would drown the outages of the others.
  const seen = new Set(targets.map((row) => row.target));
  const replay = { ...result.replay, outcomes: result.replay.outcomes.filter(({ target }) => seen.has(target.text)) };
  const suspects = suspectsOf(scope, replay);
  const seeded = sum(targets, (row) => row.seeded);
  const unseen = replay.targets.length - targets.length;
  const blocks = [
    text(INTRODUCTION),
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
    ...(suspects.length > 0 ? [suspectsTable(scope, replay, suspects)] : []),
    ...pathBlocks(scope, replay, suspects),
    ...reachabilityBlocks(replay, targets),
  ];
  const added = replay.targets.filter((target) => groupOf(target) === 'watched');
  const absent = added.filter((target) => !seen.has(target.text)).map(targetName);
  const names =
    absent.length > MOST_NAMES ? `${formatCount(absent.length)} addresses added with --watch` : listOf(absent);
  const { headline, detail } = watchFinding(scope, replay, targets, suspects, added.length - absent.length);
  const finding = { headline, detail: sentences(detail, names && `No route was seen to ${names}.`) };
  return { ...section, findings: [finding], blocks };
}
