import type { AsNames } from '../../../output/as-names.js';
import { counted, printable } from '../../../output/cells.js';
import { shortened } from '../../../output/text-width.js';
import { clipped } from '../../../output/words.js';
import { DEFAULT_COLLECTOR } from '../../../sources/sources.js';
import { someOf } from '../notes.js';

/** A file of names may hold anything. */
const LONGEST_NAME = 100;
/** The legend stays on the screen, so it must stay small. */
export const LEGEND_NAME = 24;
const LONGEST_COLLECTOR = 40;
const COLLECTORS_NAMED = 3;

/** A name that is too long keeps its start. */
export function asName(asn: number, asNames: AsNames | undefined, longest = LONGEST_NAME): string {
  const name = asNames?.get(asn);
  return asn === 0 ? 'the peer itself' : `AS${asn}${name ? ` ${shortened(printable(name), longest, 1)}` : ''}`;
}

/** `45 peers at rrc00`. Inputs that name no collector have no place to name. */
export function peersAt(peers: number, collectors: string[], most = COLLECTORS_NAMED): string {
  const names = [...new Set(collectors)].map((name) => clipped(printable(name), LONGEST_COLLECTOR));
  return counted(peers, 'peer') + (names.join() === DEFAULT_COLLECTOR ? '' : ` at ${someOf(names, most)}`);
}
