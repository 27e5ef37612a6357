import { BgptraceError, UsageError } from '../../../base/errors.js';
import { groupBy } from '../../../base/grouping.js';
import { type Prefix, parseAsn, parsePrefix } from '../../../formats/bgp/address.js';
import { dnsServers } from '../dns-servers.js';
import { isAddressLike } from '../lines.js';
import { asTarget, distinctTargets, groupOf, makeTarget, shortestCover, type Target, TargetIndex } from '../target.js';
import { isAsLike, isServerGroup, parseTarget, type Watched, watchedEntries, watchedTargets } from '../watch-list.js';

/** What a database can offer as targets. */
export interface TargetSource {
  watched: Watched;
  /** The trace's first and last second. */
  start: number;
  end: number;
  /** The prefixes that an AS ever originated. It throws `no_history` if that is not known. */
  originatedBy(asn: number): Prefix[];
  warn(message: string): void;
}

/** A prefix inside another needs no target of its own, and a default route or an aggregate is no AS's own space. */
function targetsOfAs(text: string, source: TargetSource): Target[] {
  const asn = parseAsn(text);
  const prefixes = source.originatedBy(asn).filter((prefix) => prefix.length >= shortestCover(prefix));
  const outermost = new TargetIndex();
  const kept = new Set<Prefix>();
  for (const prefix of prefixes.toSorted((a, b) => a.length - b.length)) {
    if (outermost.holds(prefix)) continue;
    outermost.add(makeTarget(prefix));
    kept.add(prefix);
  }
  if (kept.size === 0) throw new BgptraceError(`${text} originates no prefix in this trace`, { code: 'not_found' });
  return prefixes.filter((prefix) => kept.has(prefix)).map((prefix) => asTarget(prefix, asn));
}

/** One that cannot be replayed must not stand in the way of the others. */
function targetsOfWatchedAs(text: string, source: TargetSource): Target[] {
  try {
    return targetsOfAs(text, source);
  } catch (error) {
    if (!(error instanceof BgptraceError && ['no_history', 'not_found'].includes(error.code))) throw error;
    source.warn(`the watched ${text} is left out: ${error.message}`);
    return [];
  }
}

/** The targets that `wanted` names; if it is empty, the DNS servers and all that is watched. */
export function selectTargets(wanted: string[], source: TargetSource): Target[] {
  const known = distinctTargets([...dnsServers(source.start, source.end), ...watchedTargets(source.watched)]);
  const ases = watchedEntries(source.watched).filter(({ text }) => isAsLike(text));
  if (wanted.length === 0) {
    return distinctTargets([...known, ...ases.flatMap(({ text }) => targetsOfWatchedAs(text, source))]);
  }
  const byText = new Map(known.map((target) => [target.text, target]));
  const byName = groupBy([...known, ...ases], ({ name }) => name.toLowerCase());
  const chosen = wanted.flatMap((typed) => {
    const word = typed.trim().toLowerCase();
    if (isServerGroup(word)) return known.filter((one) => groupOf(one) === word);
    const named = word === '' ? undefined : byName.get(word);
    if (!named && !isAddressLike(word) && !isAsLike(word)) {
      throw new UsageError(
        `"${typed}" is not a target; write an address, a prefix, an AS like AS64500, a target's name, root or gtld`,
      );
    }
    return (named ?? [parseTarget(word)]).flatMap(({ text }) =>
      isAsLike(text) ? targetsOfAs(text, source) : makeTarget(parsePrefix(text)),
    );
  });
  return distinctTargets(chosen.map((target) => byText.get(target.text) ?? target));
}
