import { BgptraceError, UsageError } from '../../../base/errors.js';
import { groupBy } from '../../../base/grouping.js';
import { parsePrefix } from '../../../formats/bgp/address.js';
import { dnsServers } from '../dns-servers.js';
import { isAddressLike } from '../lines.js';
import { groupOf, makeTarget, type Target, TargetIndex } from '../target.js';

/** The targets that `wanted` names (addresses, prefixes, `root`, `gtld`); if it is empty, all that there are. */
export function selectTargets(wanted: string[], watched: Target[], start: number, end: number): Target[] {
  const known = new Map(dnsServers(start, end).map((target) => [target.text, target]));
  for (const target of watched) if (!known.has(target.text)) known.set(target.text, target);
  const all = [...known.values()];
  if (wanted.length === 0) return all;
  const kept = new TargetIndex([...dnsServers(), ...watched]);
  const byName = groupBy(all, ({ name }) => name.toLowerCase());
  const chosen = wanted.flatMap((text) => {
    const word = text.trim().toLowerCase();
    if (word === 'root' || word === 'gtld') return all.filter((one) => groupOf(one) === word);
    const named = word && byName.get(word);
    if (named) return named;
    if (!isAddressLike(word)) {
      throw new UsageError(`"${text}" is not a target; write an address, a prefix, a target's name, root or gtld`);
    }
    const target = makeTarget(parsePrefix(text));
    if (!kept.holds(target.prefix)) {
      throw new BgptraceError(
        `${target.text} was not watched, so its routes were not kept; analyze the inputs into a new database with --watch ${target.text}`,
      );
    }
    return known.get(target.text) ?? target;
  });
  return [...new Map(chosen.map((target) => [target.text, target])).values()];
}
