import type { Prefix } from '../../../formats/bgp/address.js';
import { StoredPrefix } from './stored-prefix.js';

/** How many of the sorted prefixes come before this one, or are this one. */
function countUpTo(sorted: StoredPrefix[], prefix: StoredPrefix): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (sorted[middle].compareNetworks(prefix) <= 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The sorted prefixes that no other of them contains. */
export function outermost(sorted: StoredPrefix[]): StoredPrefix[] {
  const found: StoredPrefix[] = [];
  for (const prefix of sorted) if (!found.at(-1)?.contains(prefix)) found.push(prefix);
  return found;
}

/** Some prefixes, with or without their more- and less-specifics. A test takes logarithmic time. */
export class PrefixSet {
  private readonly members: StoredPrefix[];
  private readonly covers: StoredPrefix[];

  constructor(
    prefixes: Prefix[],
    includeSub = false,
    private readonly includeSuper = false,
  ) {
    this.members = prefixes.map(StoredPrefix.of).sort((a, b) => a.compare(b));
    this.covers = includeSub ? outermost(this.members) : [];
  }

  has(prefix: StoredPrefix): boolean {
    const { members, covers } = this;
    const next = countUpTo(members, prefix);
    if (next > 0 && members[next - 1].compareNetworks(prefix) === 0) return true;
    if (this.includeSuper && next < members.length && prefix.contains(members[next])) return true;
    const cover = countUpTo(covers, prefix);
    return cover > 0 && covers[cover - 1].contains(prefix);
  }

  /** Whether any prefix from `first` to `last` could be in the set. */
  meets(first: StoredPrefix, last: StoredPrefix): boolean {
    const next = countUpTo(this.members, last);
    if (this.has(first) || next > countUpTo(this.members, first)) return true;
    if (!this.includeSuper || this.members[next]?.space !== last.space) return false;
    // A less-specific of a later member contains `last` too. The longest such prefix is the likeliest to be in range.
    const length = Math.min(last.length, last.sharedBits(this.members[next]));
    return first.space !== last.space || first.sharedBits(last) < length || first.length <= length;
  }
}
