/** What the address of a request says. Its parameters have the names and the meanings of the command line's flags. */
import { UsageError } from '../../base/errors.js';
import { parseTime } from '../../base/time.js';
import { parseChoice } from '../../output/names.js';

const YES = ['1', 'on', 'true', 'yes'];
const NO = ['0', 'off', 'false', 'no'];

export class Address {
  /** As it was sent, without the first slash. */
  readonly path: string;
  /** Leads from here to the front page. */
  readonly root: string;
  private readonly parameters: URLSearchParams;

  constructor(url: string) {
    const [, path = '', query] = /^\/([^?]*)(?:\?(.*))?$/s.exec(url) ?? [];
    this.path = path;
    this.root = '../'.repeat(path.split('/').length - 1) || './';
    // A form sends its empty fields too.
    this.parameters = new URLSearchParams([...new URLSearchParams(query)].filter(([, value]) => value.trim() !== ''));
  }

  /** The first part of the path, and the rest. */
  get parts(): [section: string, rest: string] {
    try {
      const [section, ...rest] = decodeURIComponent(this.path).replace(/\/$/, '').split('/');
      return [section, rest.join('/')];
    } catch (cause) {
      throw new UsageError('the address has a % that stands for no letter; check that it was copied whole', { cause });
    }
  }

  /** Whether it asks for rows in place of a page. */
  get wantsRows(): boolean {
    return this.all('format').at(-1)?.toLowerCase() === 'json';
  }

  /** A filter that was ignored would give a wrong answer, so any other than these is refused. */
  allowOnly(names: string[]): void {
    for (const name of this.parameters.keys()) parseChoice(name, [...names, 'format'], 'parameter');
    const stray = [...this.parameters.keys()].find((name) => name !== name.trim().toLowerCase());
    if (stray) throw new UsageError(`write the parameter "${stray}" in small letters`);
    if (this.parameters.has('view') && !this.wantsRows) throw new UsageError('a view is for rows, so add format=json');
    this.one('format', (text) => parseChoice(text, ['html', 'json'], 'format'));
  }

  all(name: string): string[] {
    return this.parameters.getAll(name).map((value) => value.trim());
  }

  /** Values are parted by commas, or by repeating the name. */
  list<T>(name: string, parse: (text: string) => T): T[] | undefined {
    const texts = this.all(name).flatMap((value) => value.split(','));
    return texts.length === 0 ? undefined : named(name, () => texts.map((text) => parse(text.trim())));
  }

  one<T>(name: string, parse: (text: string) => T): T | undefined {
    const text = this.all(name).at(-1);
    return text === undefined ? undefined : named(name, () => parse(text));
  }

  flag(name: string): boolean {
    return this.one(name, (text) => YES.includes(parseChoice(text, [...YES, ...NO], 'value'))) ?? false;
  }

  /** For a form, which must be drawn whatever the value is. */
  isOn(name: string): boolean {
    return YES.includes(this.all(name).at(-1)?.toLowerCase() ?? '');
  }

  get collector(): string[] | undefined {
    return this.list('collector', String);
  }

  get range(): { start?: number; end?: number } {
    const [start, end] = ['start', 'end'].map((name) => this.one(name, parseTime));
    if (start !== undefined && end !== undefined && end <= start)
      throw new UsageError('the end must come after the start');
    return { start, end };
  }

  /** This address with some parameters changed, or left out. */
  with(changes: Record<string, string | undefined>): string {
    const kept = [...this.parameters].filter(([name]) => !Object.hasOwn(changes, name));
    return queryOf(changes, kept);
  }
}

/** A query string, with its question mark. */
export function queryOf(values: Record<string, string | undefined>, before: [string, string][] = []): string {
  const given = Object.entries(values).filter((pair): pair is [string, string] => Boolean(pair[1]));
  return `?${new URLSearchParams([...before, ...given])}`;
}

function named<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const lacksName = error instanceof UsageError && !error.message.includes(`no ${name} `);
    throw lacksName ? new UsageError(`${name}: ${error.message}`) : error;
  }
}
