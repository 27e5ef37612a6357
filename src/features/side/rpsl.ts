/** Reads the `route` and `route6` objects of an RPSL dump (RFC 2622 §2, RFC 4012 §3), a piece at a time. */
import { messageOf } from '../../base/errors.js';
import { overLimit } from '../../base/text-limits.js';
import { type Prefix, parseAddress, parseAsn, parsePrefix } from '../../formats/bgp/address.js';
import { IrrBuilder, type IrrRoutes } from './irr.js';
import { refusal } from './lines.js';

/** A large as-set may list its members on one line. */
const LONGEST_LINE = 4 << 20;
/** All registries together have under a third of this. */
const MOST_OBJECTS = 20_000_000;
/** Of the attributes that are read. More than this is no prefix, AS, name or time. */
const LONGEST_VALUE = 200;
const MOST_REGISTRIES = 100;
/** What a crash or a broken download leaves in a file. */
const HOLE = '\0'.repeat(8);
/** A line that starts with a byte-order mark is the first of a file that was joined to another. */
const ATTRIBUTE = /(?:\xef\xbb\xbf)?(route6?|origin|source|last-modified)[ \t]*:/iy;
const [SPACE, TAB, PLUS, HASH, PERCENT] = Buffer.from(' \t+#%');

type Attribute = 'prefix' | 'origin' | 'source' | 'last-modified';
type RouteObject = { line: number; isIpv6: boolean } & { [Name in Attribute]?: string };

export interface RpslDump {
  endsInLine: boolean;
  routes: IrrRoutes;
  /** The `source` that most objects name. */
  registry: string | undefined;
  /** The latest `last-modified` that is not in the future, in epoch seconds. */
  lastModified: number | undefined;
  /** The route objects that could not be read, and what is wrong with the first. */
  skipped: number;
  firstFault: string | undefined;
}

function prefixOf({ prefix: value = '', isIpv6 }: RouteObject): Prefix {
  const text = value.trim();
  const prefix = parsePrefix(text);
  const [host, length] = text.split('/');
  if (length === undefined) throw new Error(`"${text}" has no length`);
  if (isIpv6 !== (prefix.address.length !== 4)) throw new Error(`${text} is of the other address family`);
  // Clearing them would register a prefix that nobody wrote.
  if (Buffer.compare(parseAddress(host), prefix.address) !== 0)
    throw new Error(`${text} has bits set after its length`);
  return prefix;
}

export class RpslReader {
  private readonly builder = new IrrBuilder();
  private readonly registries = new Map<string, number>();
  private readonly now = Date.now();
  /** The start of a line whose end has yet to come. */
  private rest = '';
  private line = 0;
  private object: RouteObject | undefined;
  /** The attribute that a continuation line would add to. */
  private continued: Attribute | undefined;
  private hadSource = false;
  private lastModified = 0;
  private taken = 0;
  private skipped = 0;
  private firstFault: string | undefined;

  constructor(private readonly file: string) {}

  /** A byte for each character. All that is read is ASCII, so Latin-1 and UTF-8 both do. */
  push(bytes: Buffer): void {
    const joined = this.rest + bytes.toString('latin1');
    if (joined.includes(HOLE)) throw refusal(`${this.file} is damaged after line ${this.line}; download it again`);
    // CRs at the end may yet be followed by their LF.
    let settled = joined.length;
    while (joined[settled - 1] === '\r') settled--;
    const text = withPlainLines(joined.slice(0, settled));
    let start = 0;
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', start)) {
      this.readLine(text, start, end);
      start = end + 1;
    }
    this.rest = text.slice(start) + joined.slice(settled);
    if (this.rest.length > LONGEST_LINE)
      throw overLimit(`${this.file}, line ${this.line + 1},`, LONGEST_LINE, 'characters');
  }

  end(): RpslDump {
    const endsInLine = this.rest !== '';
    if (endsInLine) this.push(Buffer.from('\n'));
    const { file, object } = this;
    // `source` is the last attribute that an object must have.
    if (object && (object.origin === undefined || (this.hadSource && object.source === undefined)))
      throw refusal(`${file} is cut short in the object at line ${object.line}; download it again`);
    this.endObject();
    const { skipped, firstFault, taken } = this;
    if (skipped > taken)
      throw refusal(`${file}, ${firstFault}; most of its route objects cannot be read, so check the file`);
    if (taken === 0) throw refusal(`${file} holds no route or route6 objects; give the part of the dump that has them`);
    const [registry] = [...this.registries].sort((a, b) => b[1] - a[1]).map(([name]) => name);
    const lastModified = Math.floor(this.lastModified / 1000) || undefined;
    return { routes: this.builder.build(), registry, lastModified, skipped, firstFault, endsInLine };
  }

  private readLine(text: string, start: number, end: number): void {
    this.line++;
    const first = text.charCodeAt(start);
    if (start === end) this.endObject();
    else if (first === SPACE || first === TAB || first === PLUS) this.addValue(text, start + 1, end);
    else if (first !== HASH && first !== PERCENT) {
      ATTRIBUTE.lastIndex = start;
      const name = ATTRIBUTE.exec(text)?.[1].toLowerCase();
      this.continued = name === undefined ? undefined : this.beginAttribute(name);
      this.addValue(text, ATTRIBUTE.lastIndex, end);
    }
  }

  /** Undefined if its value is not wanted. No other class has a `route`, so that starts an object wherever it stands. */
  private beginAttribute(name: string): Attribute | undefined {
    if (name.startsWith('route')) {
      this.endObject();
      this.object = { line: this.line, isIpv6: name === 'route6' };
      return 'prefix';
    }
    // A second origin makes the value unreadable, as it should. A second source belongs to the next object.
    return name === 'origin' || this.object?.[name as Attribute] === undefined ? (name as Attribute) : undefined;
  }

  private addValue(text: string, start: number, end: number): void {
    const { object, continued } = this;
    if (!object || !continued) return;
    const value = text.slice(start, end).split('#', 1)[0].trim();
    object[continued] = `${object[continued] ?? ''} ${value}`.trim().slice(0, LONGEST_VALUE);
  }

  private endObject(): void {
    const { object, registries } = this;
    this.object = undefined;
    if (!object) return;
    try {
      if (object.origin === undefined) throw new Error('the object has no origin');
      this.builder.add(prefixOf(object), parseAsn(object.origin));
    } catch (error) {
      this.firstFault ??= `line ${object.line}: ${messageOf(error).split(';')[0]}`;
      this.skipped++;
      return;
    }
    if (++this.taken > MOST_OBJECTS) throw overLimit(this.file, MOST_OBJECTS, 'route objects');
    this.hadSource = object.source !== undefined;
    const registry = object.source?.toUpperCase();
    if (registry && (registries.has(registry) || registries.size < MOST_REGISTRIES))
      registries.set(registry, (registries.get(registry) ?? 0) + 1);
    const modified = Date.parse(object['last-modified'] ?? '');
    if (modified > this.lastModified && modified <= this.now) this.lastModified = modified;
  }
}

/** However many CRs stand before an LF, they end one line with it. */
const withPlainLines = (text: string): string =>
  text.includes('\r')
    ? text.replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)))
    : text;
