import { distance } from 'fastest-levenshtein';
import { UsageError } from '../base/errors.js';

/** A longer list of names would bury the message. */
const MOST_LISTED = 30;
/** A near miss has no more than one wrong letter in this many, or two in a short name. */
const LETTERS_PER_SLIP = 3;

const folded = (name: string): string => name.trim().toLowerCase().replaceAll('-', '_');

/** The name that was typed, in any letter case and with - or _. */
export function findName<Name extends string>(typed: string, names: readonly Name[]): Name | undefined {
  return names.find((name) => name === typed) ?? names.find((name) => folded(name) === folded(typed));
}

/** The name that was probably meant: the one with the fewest slips, or else the only one that holds the text. */
export function nearestName(typed: string, names: readonly string[]): string | undefined {
  const text = folded(typed);
  const slips = (name: string): number => distance(text, folded(name));
  const [nearest] = names.toSorted((a, b) => slips(a) - slips(b));
  const allowed = Math.min(text.length - 1, Math.max(2, text.length / LETTERS_PER_SLIP));
  if (nearest !== undefined && slips(nearest) <= allowed) return nearest;
  const holders = names.filter((name) => text !== '' && folded(name).includes(text));
  return holders.length === 1 ? holders[0] : undefined;
}

/** The name that was typed, or a UsageError that says which was probably meant. `noun` is what the names are of. */
export function parseChoice<Name extends string>(typed: string, names: readonly Name[], noun: string): Name {
  const found = findName(typed, names);
  if (found !== undefined) return found;
  const nearest = nearestName(typed, names);
  const listed = `${names.slice(0, MOST_LISTED).join(', ')}${names.length > MOST_LISTED ? ', ...' : ''}`;
  throw new UsageError(
    `there is no ${noun} "${typed}"; ${nearest ? `did you mean ${nearest}?` : `choose from ${listed}`}`,
  );
}
