import { printable } from '../cells.js';
import { linkedPieces } from './links.js';

/** HTML that is known to be safe. Any other value that goes into a page is escaped. */
export class Markup {
  constructor(readonly source: string) {}
}

type Part = Markup | string | number | false | undefined | Part[];

function sourceOf(part: Part): string {
  if (part instanceof Markup) return part.source;
  if (Array.isArray(part)) return part.map(sourceOf).join('');
  if (part === false || part === undefined) return '';
  return printable(String(part)).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

export function html(strings: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(strings.map((string, i) => string + sourceOf(parts[i])).join(''));
}

/** What a browser would break at a slash, a colon or a hyphen: an IPv4 or IPv6 prefix, a date, and an option. */
const UNBROKEN = /((?<![\w.:])[\da-f]{0,4}[.:][\da-f.:]{1,44}\/\d{1,3}\b|\b\d{4}-\d\d-\d\d\b|(?<= )--[a-z-]{1,24})/;

/** As `prose`, for words that are a link already. */
export const unbroken = (words: string): Markup =>
  html`${words.split(UNBROKEN).map((part, i) => (i % 2 === 1 ? html`<bdi>${part}</bdi>` : part))}`;

/** A link if there is an address, in HTML or in SVG. */
export const linkTo = (href: string | undefined, content: Part): Markup =>
  href === undefined ? html`${content}` : html`<a href="${href}">${content}</a>`;

/** Words that may wrap, but not inside a prefix, a date or an option. When served, each prefix, AS and id is a link. */
export function prose(words: string): Markup {
  return html`${linkedPieces(words).map((piece) => linkTo(piece.href, unbroken(piece.words)))}`;
}
