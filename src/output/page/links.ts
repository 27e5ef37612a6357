/** Which words of a page lead where. Only a served page has links: a file has no other pages to lead to. */
import { isIP } from 'node:net';
import { formatPrefix, parsePrefix } from '../../formats/bgp/address.js';
import type { AsNames } from '../as-names.js';
import { printable } from '../cells.js';

export interface Links {
  /** Leads from the page to the front page, as `../../` does. So the site works under any path of a proxy. */
  root: string;
  /** The page's own path from there. It gets no link. */
  here: string;
  /** Follows the path of a prefix or an AS, so that its page shows the same time. Empty, or with its question mark. */
  query: string;
  asNames: AsNames | undefined;
  isIncident(id: string): boolean;
}

/** Some words, and where they lead. */
export interface Piece {
  words: string;
  href?: string;
}

const HIGHEST_ASN = 0xffffffff;
/** An AS, a prefix, or what may be an incident's id. None counts inside a longer word, or where it may have been cut. */
const SUBJECT =
  /(?<![\w.:/…-])(?:AS([1-9]\d{0,9})|([\da-f]{0,4}[.:][\da-f.:]{1,44})\/(\d{1,3})|([a-z][\da-z]{7}(?:-\w{1,32})?))(?![\w/…]|[.:-]\w)/g;

let current: Links | undefined;

/** What `draw` makes has links. It must not be asynchronous. */
export function withLinks<T>(links: Links, draw: () => T): T {
  const outer = current;
  current = links;
  try {
    return draw();
  } finally {
    current = outer;
  }
}

/** In what `draw` makes, the links to prefixes and ASes have this query. */
export const withQuery = <T>(query: string, draw: () => T): T =>
  current ? withLinks({ ...current, query }, draw) : draw();

export const linkQuery = (): string => current?.query ?? '';

/** Undefined in a file. */
export const siteRoot = (): string | undefined => current?.root;

/** Advice that names a command or a flag is of no use to the reader of a site. */
export const inFile = (advice: string): string | false => current === undefined && advice;

const hrefOf = (path: string, query = linkQuery()): string | undefined =>
  current && path !== current.here ? current.root + path + query : undefined;

export const asHref = (asn: number): string | undefined =>
  Number.isInteger(asn) && asn > 0 && asn <= HIGHEST_ASN ? hrefOf(`as/${asn}`) : undefined;

function prefixHref(address: string, length: string): string | undefined {
  const text = `${address}/${length}`;
  const isPrefix = Number(length) <= ({ 4: 32, 6: 128 }[isIP(address)] ?? -1);
  return isPrefix && formatPrefix(parsePrefix(text)) === text ? hrefOf(`prefix/${text}`) : undefined;
}

/** How much of the start of `words` is this name after a space, whole or with its middle left out. */
function nameLength(words: string, name: string): number {
  const spaced = ` ${name}`;
  let same = 0;
  while (same < spaced.length && words[same] === spaced[same]) same++;
  if (words[same] !== '…') return same === spaced.length ? same : 0;
  let tail = spaced.length - same;
  while (tail > 0 && !words.startsWith(spaced.slice(-tail), same + 1)) tail--;
  return same + 1 + tail;
}

/**
 * Cuts text at its links. A link's address is made from its own words alone, so it leads to just what it says, on this
 * site. The name of an AS is chosen by its holder, so nothing inside it is a link.
 */
export function linkedPieces(words: string): Piece[] {
  if (!current) return [{ words }];
  const { asNames, isIncident } = current;
  const pieces: Piece[] = [];
  let [done, nameEnd] = [0, 0];
  for (const { 0: found, 1: asn, 2: address, 3: length, 4: id, index } of words.matchAll(SUBJECT)) {
    if (index < nameEnd) continue;
    const end = index + found.length;
    const name = asn && asNames?.get(Number(asn));
    if (name) nameEnd = end + nameLength(words.slice(end), printable(name));
    const href = asn
      ? asHref(Number(asn))
      : address
        ? prefixHref(address, length)
        : isIncident(id) && hrefOf(`incidents/${id}`, '');
    if (!href) continue;
    pieces.push({ words: words.slice(done, index) }, { words: found, href });
    done = end;
  }
  return [...pieces, { words: words.slice(done) }];
}
