import { UsageError } from '../../../base/errors.js';
import type { Peer, PeerHistory } from '../history.js';
import { combinations, type SettingLists } from '../settings.js';
import type { Target } from '../target.js';
import { builtInVerifier, type Verifier, type VerifierFiles, type VerifierName } from '../verifiers.js';
import { buildFeeds } from './feeds.js';
import { type Replay, replayFeed } from './replay.js';

/** Each setting, and the verifier, may be a list: every combination is then replayed. */
export interface FilterOptions extends SettingLists, VerifierFiles {
  /** The default is `rpki` with a VRP file, `list` with an allow file, and else `accept`. */
  verifier?: VerifierName | Verifier | (VerifierName | Verifier)[];
  /** Seeds the draws for verifying again. The default is 0. */
  seed?: number;
}

function chooseVerifiers({ verifier = [], vrpFile, allowFile }: FilterOptions): (VerifierName | Verifier)[] {
  const chosen = [...new Set([verifier].flat())];
  const implied: VerifierName[] = [];
  if (vrpFile !== undefined) implied.push('rpki');
  if (allowFile !== undefined) implied.push('list');
  if (chosen.length === 0) return implied.length > 0 ? implied : ['accept'];
  for (const name of implied) {
    if (!chosen.includes(name)) throw new UsageError(`only the ${name} verifier reads that file; add it to --verifier`);
  }
  return chosen;
}

/** One replay for each combination, made when it is asked for: a long history's replay is large. */
export function* replays(
  histories: PeerHistory[],
  targets: Target[],
  options: FilterOptions,
  isChosen: (peer: Peer) => boolean = () => true,
): Generator<Replay> {
  const { seed = 0 } = options;
  if (!Number.isSafeInteger(seed)) throw new UsageError(`the seed must be a whole number, not ${seed}`);
  const allSettings = combinations(options);
  const feeds = buildFeeds(histories, targets);
  const verifiers = chooseVerifiers(options).map((choice, i, all) =>
    typeof choice === 'function'
      ? { name: all.length > 1 ? `custom ${i + 1}` : 'custom', verify: choice }
      : { name: choice, verify: builtInVerifier(choice, options, feeds) },
  );
  for (const settings of allSettings) {
    for (const { name, verify } of verifiers) {
      const outcomes = feeds
        .filter(({ peer }) => isChosen(peer))
        .map((feed) => replayFeed(feed, settings, verify, seed));
      yield { settings, verifier: name, seed, targets, outcomes };
    }
  }
}
