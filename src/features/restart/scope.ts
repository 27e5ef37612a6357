// Which part of an export an answer is about, and which parts it is silent on.
import type { Finding } from '../../output/page/model.js';
import { sentences } from '../../output/words.js';
import { someOf } from './input/instances.js';
import type { Topology } from './input/read-network.js';
import type { Skipped } from './input/source.js';

/** Some parts of an export, and how the user can say which is meant. */
export function skippedWords(skipped: Skipped[]): string {
  const remedies = [...new Set(skipped.flatMap(({ remedy }) => remedy ?? []))];
  return `${someOf(skipped.map(({ what }) => what))}${remedies.length > 0 ? ` (${remedies.join('; ')})` : ''}`;
}

/** The parts that were left out although the user did not ask for that. */
export const unchosenOf = ({ skipped = [] }: Topology): Skipped[] => skipped.filter(({ remedy }) => remedy);

export function scopeOf({ origin, skipped }: Topology): Finding[] {
  if (!skipped) return [];
  const detail = sentences(`${origin}.`, skipped.length > 0 && `Not checked: ${skippedWords(skipped)}.`);
  return [{ headline: 'Checked:', detail }];
}
