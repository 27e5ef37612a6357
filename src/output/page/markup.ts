import { printable } from '../cells.js';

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

/** Words that may wrap, but not inside a prefix, a date or an option. */
export function prose(words: string): Markup {
  return html`${words.split(UNBROKEN).map((part, i) => (i % 2 === 1 ? html`<bdi>${part}</bdi>` : part))}`;
}
