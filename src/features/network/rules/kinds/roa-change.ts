import { groupBy } from '../../../../base/grouping.js';
import { MINUTE } from '../../../../base/time.js';
import { listOf } from '../../../../output/words.js';
import type { Vrp } from '../../../../sources/rpki/set.js';
import type { ListedPrefix } from '../../network.js';
import { type Sign, titled } from '../sign.js';
import { vrpKey } from '../space.js';

/** A change that is not undone in this time is the new normal. */
export const CHANGE_STANDS = 15 * MINUTE;

/** What the VRPs of one prefix were before they changed. */
export interface RoaChange {
  time: number;
  before: Vrp[];
  after: Vrp[];
  /** It made a route of ours invalid, or valid again. */
  turnsRoute: boolean;
}

const keysOf = (vrps: Vrp[]): string => vrps.map(vrpKey).sort().join();
export const isUndone = ({ before, after }: Pick<RoaChange, 'before' | 'after'>): boolean =>
  keysOf(before) === keysOf(after);

/** By the VRPs' prefix. */
export function* changesBetween(old: Vrp[], now: Vrp[]): Generator<[string, Pick<RoaChange, 'before' | 'after'>]> {
  const [before, after] = [old, now].map((vrps) => groupBy(vrps, ({ prefix }) => prefix));
  for (const prefix of new Set([...before.keys(), ...after.keys()])) {
    const change = { before: before.get(prefix) ?? [], after: after.get(prefix) ?? [] };
    if (!isUndone(change)) yield [prefix, change];
  }
}

function lacking(vrps: Vrp[], others: Vrp[]): Vrp[] {
  const keys = new Set(others.map(vrpKey));
  return vrps.filter((vrp) => !keys.has(vrpKey(vrp))).sort((a, b) => a.asn - b.asn || a.maxLength - b.maxLength);
}

export function roaChange(prefix: string, listed: ListedPrefix, { before, after, turnsRoute }: RoaChange): Sign {
  const [came, went] = [lacking(after, before), lacking(before, after)];
  const words = (vrps: Vrp[]): string => listOf(vrps.map(({ asn, maxLength }) => `AS${asn} up to /${maxLength}`));
  const parts = [came.length > 0 && `now allow ${words(came)}`, went.length > 0 && `no longer allow ${words(went)}`];
  const what =
    listed.text === prefix ? titled(prefix, listed) : `${prefix}, which overlaps ${titled(listed.text, listed)},`;
  return {
    kind: 'roa_change',
    severity: 'warning',
    cause: '',
    way: keysOf(after),
    text: `The ROAs for ${what} ${parts.filter(Boolean).join(', and ')}. Check that this was meant.`,
    over: `the change to the ROAs for ${prefix} was undone, or now counts as normal`,
    prefix,
    origin: (came[0] ?? went[0]).asn,
    heldBack: turnsRoute ? 'The rpki_invalid alert tells of it.' : undefined,
  };
}
