import { BgptraceError, UsageError } from '../../base/errors.js';
import { contains, parsePrefix } from '../../formats/bgp/address.js';
import { readTextFile } from '../../sources/text-file.js';
import { dnsServers } from './dns-servers.js';
import { isAddressLike, parseLines } from './lines.js';
import { groupOf, makeTarget, type Target } from './target.js';

export function parseTarget(text: string): Target {
  return makeTarget(parsePrefix(text));
}

/** One address or prefix a line. The other words are its name. */
export function readWatchFile(path: string): Target[] {
  return parseLines(readTextFile(path), path, /^(targets?|address(es)?|prefix(es)?|ip(_.*)?)$/i, (words) => {
    const [address] = words.splice(Math.max(0, words.findIndex(isAddressLike)), 1);
    const prefix = parsePrefix(address);
    if (words.some((word) => isAddressLike(word) || word.startsWith('/'))) {
      throw new Error('write one address or prefix on each line, like 192.0.2.0/24, and then its name');
    }
    return makeTarget(prefix, words.join(' '));
  });
}

/** What a database watches, as it is stored: each an address or prefix, then a space and its name if it has one. */
export type Watched = string[];

/** The same for any order or spelling of the same targets. */
export function watchedOf(targets: Target[]): Watched {
  const names = new Map<string, string>();
  for (const { text, name } of targets) names.set(text, names.get(text) || name);
  return [...names]
    .map(([text, name]) => `${text} ${name}`.trim())
    .sort(new Intl.Collator('en', { numeric: true }).compare);
}

export function watchedTargets(watched: Watched): Target[] {
  return watched.map((line) => {
    const [text, ...name] = line.split(' ');
    return makeTarget(parsePrefix(text), name.join(' '));
  });
}

/** The targets that `wanted` names (addresses, prefixes, `root`, `gtld`); if it is empty, all that there are. */
export function selectTargets(wanted: string[], watched: Target[], start: number, end: number): Target[] {
  const known = new Map(dnsServers(start, end).map((target) => [target.text, target]));
  for (const target of watched) if (!known.has(target.text)) known.set(target.text, target);
  if (wanted.length === 0) return [...known.values()];
  const chosen = wanted.flatMap((text) => {
    const group = text.trim().toLowerCase();
    if (group === 'root' || group === 'gtld') return [...known.values()].filter((one) => groupOf(one) === group);
    const named = [...known.values()].filter((one) => one.name !== '' && one.name.toLowerCase() === group);
    if (named.length > 0) return named;
    if (!isAddressLike(group)) {
      throw new UsageError(`"${text}" is not a target; write an address, a prefix, a target's name, root or gtld`);
    }
    const target = parseTarget(text);
    if (![...dnsServers(), ...watched].some((one) => contains(one.prefix, target.prefix))) {
      throw new BgptraceError(
        `${target.text} was not watched, so its routes were not kept; analyze the inputs into a new database with --watch ${target.text}`,
      );
    }
    return known.get(target.text) ?? target;
  });
  return [...new Map(chosen.map((target) => [target.text, target])).values()];
}
