/** What a database watches: addresses, prefixes, ASes, and the groups of DNS servers. */
import { UsageError } from '../../base/errors.js';
import { parseAsn, parsePrefix } from '../../formats/bgp/address.js';
import { readTextFile } from '../../sources/text-file.js';
import { isAddressLike, parseLines } from './lines.js';
import { makeTarget, type Target } from './target.js';

/** An address, a prefix, an AS like `AS64500`, `root` or `gtld`, in its one spelling. The name is empty if it has none. */
export type WatchEntry = Pick<Target, 'text' | 'name'>;

/** As it is stored: each entry's text, then a space and its name if it has one. */
export type Watched = string[];

const HEADINGS = /^(targets?|address(es)?|prefix(es)?|ip(_.*)?|asn?)$/i;

/** A bare number is no AS here, since it may as well be an address that was cut short. */
export const isAsLike = (text: string): boolean => /^as ?\d[\d.]*$/i.test(text.trim());

export const isServerGroup = (text: string): boolean => /^(root|gtld)$/i.test(text.trim());

export const parseTarget = (text: string): WatchEntry => parseEntry(text, '');

function parseEntry(text: string, name: string): WatchEntry {
  if (isServerGroup(text)) return { text: text.trim().toLowerCase(), name };
  if (/^[a-z][a-z_-]*$/i.test(text.trim()))
    throw new UsageError(`"${text}" is not a target; write an address, a prefix, an AS like AS64500, root or gtld`);
  return isAsLike(text) ? { text: `AS${parseAsn(text.replace(' ', ''))}`, name } : makeTarget(parsePrefix(text), name);
}

/** One entry a line. The other words are its name, which for an address may well be an AS. */
export function readWatchFile(path: string): WatchEntry[] {
  return parseLines(readTextFile(path), path, HEADINGS, (words) => {
    const place = [words.findIndex(isAddressLike), words.findIndex(isAsLike)].find((found) => found >= 0) ?? 0;
    const [text] = words.splice(place, 1);
    const entry = parseEntry(text, words.join(' '));
    const isLikeIt = (word: string): boolean =>
      [isAsLike, isServerGroup].some((isKind) => isKind(text) && isKind(word));
    if (words.some((word) => isAddressLike(word) || word.startsWith('/') || isLikeIt(word))) {
      throw new Error('write one address, prefix or AS on each line, like 192.0.2.0/24, and then its name');
    }
    return entry;
  });
}

/** The same for any order or spelling of the same entries. */
export function watchedOf(entries: WatchEntry[]): Watched {
  const names = new Map<string, string>();
  for (const { text, name } of entries) names.set(text, names.get(text) || name);
  return [...names]
    .map(([text, name]) => `${text} ${name}`.trim())
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
}

export function watchedEntries(watched: Watched): WatchEntry[] {
  return watched.map((line) => {
    const [text, ...name] = line.split(' ');
    return parseEntry(text, name.join(' '));
  });
}

/** The addresses and prefixes. */
export function watchedTargets(watched: Watched): Target[] {
  return watchedEntries(watched).flatMap(({ text, name }) =>
    isAsLike(text) || isServerGroup(text) ? [] : makeTarget(parsePrefix(text), name),
  );
}

export function watchedAsns(watched: Watched): number[] {
  return watchedEntries(watched).flatMap(({ text }) => (isAsLike(text) ? parseAsn(text) : []));
}
