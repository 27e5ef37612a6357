/** Replaying every combination of settings and verifiers. */

import { BgptraceError, UsageError } from '../../../base/errors.js';
import { parseChoice } from '../../../output/names.js';
import type { SideTimeline } from '../../side/side-data.js';
import { builtInVerifier } from '../built-in-verifiers.js';
import type { AnyVerifier, FilterChoices } from '../options.js';
import { combinations } from '../settings.js';
import type { Target } from '../target.js';
import { VERIFIER_NAMES, type Verdict, type VerifierName, verdictOf } from '../verifiers.js';
import type { Feeds } from './feeds.js';
import { type FilterOutcome, type Replay, replayFeed, type VerifierQuestion } from './replay.js';

/** Work that stops at each question to a verifier, so that the same code serves those that answer later. */
export type Asking<Result> = Generator<VerifierQuestion, Result, Verdict>;

function chooseVerifiers(choices: FilterChoices<AnyVerifier>): (VerifierName | AnyVerifier)[] {
  const { verifier = [], vrpFile, allowFile } = choices;
  const chosen = [
    ...new Set(
      [verifier].flat().map((one) => (typeof one === 'string' ? parseChoice(one, VERIFIER_NAMES, 'verifier') : one)),
    ),
  ];
  const implied: VerifierName[] = [];
  if (vrpFile !== undefined) implied.push('rpki');
  if (allowFile !== undefined) implied.push('list');
  if (chosen.length === 0) return implied.length > 0 ? implied : ['accept'];
  for (const name of implied) {
    if (!chosen.includes(name)) throw new UsageError(`only the ${name} verifier reads that file; add it to --verifier`);
  }
  return chosen;
}

function* chain<Item>(lists: Iterable<Item>[]): Iterable<Item> {
  for (const list of lists) yield* list;
}

/** Hands each replay to `use` and then lets go of it, since it may be large. Each target is in one of the `feeds`. */
export function* replayEach(
  targets: Target[],
  feeds: Feeds[],
  choices: FilterChoices<AnyVerifier>,
  use: (replay: Replay) => void,
  sideAt?: SideTimeline,
): Asking<void> {
  const { seed = 0 } = choices;
  if (!Number.isSafeInteger(seed)) throw new UsageError(`the seed must be a whole number, not ${seed}`);
  const allSettings = combinations(choices);
  const verifiers = chooseVerifiers(choices).map((choice, i, all) =>
    typeof choice === 'function'
      ? { name: all.length > 1 ? `custom ${i + 1}` : 'custom', verify: choice }
      : {
          name: choice,
          verify: builtInVerifier(choice, choices, chain(feeds.map((part) => part.ofAllPeers())), sideAt),
        },
  );
  for (const settings of allSettings) {
    for (const { name, verify } of verifiers) {
      const byTarget = new Map(targets.map((target) => [target, [] as FilterOutcome[]]));
      for (const feed of chain(feeds.map((part) => part.ofChosenPeers()))) {
        byTarget.get(feed.target)?.push(yield* replayFeed(feed, settings, verify, seed));
      }
      use({ settings, verifier: name, seed, targets, outcomes: [...byTarget.values()].flat() });
    }
  }
}

export function answerNow<Result>(work: Asking<Result>): Result {
  let step = work.next();
  while (!step.done) {
    const answer = step.value.verifier(step.value.candidate);
    // A promise is truthy, so an async verifier would pass everything.
    if (typeof answer !== 'boolean') {
      throw new BgptraceError('a verifier must return true or false, and not be async; replayAsync takes one that is', {
        code: 'usage',
      });
    }
    step = work.next(verdictOf(answer));
  }
  return step.value;
}

/** Asks one question at a time. */
export async function answerLater<Result>(work: Asking<Result>): Promise<Result> {
  let step = work.next();
  while (!step.done) step = work.next(verdictOf(await step.value.verifier(step.value.candidate)));
  return step.value;
}
