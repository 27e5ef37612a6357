/** A YAML text, or a caller's object, as a tree that knows where each value stands. */
import { EVENT_ID, type Event, getScalarValue, parseEvents, SCALAR_STYLE, YAMLException } from 'js-yaml';

/** An offset in the text, or the way into an object, such as `network.prefixes[2]`. */
export type Place = number | string;

export interface Item {
  at: Place;
  /** Where its key stands, if it has one. */
  keyAt?: Place;
  /** A single value stays text, since as a number the AS 1.10 would be the AS 1.1. Null is a key without a value. */
  value: string | null | Item[] | Map<string, Item>;
}

export class Mistake extends Error {
  constructor(
    readonly at: Place,
    message: string,
  ) {
    super(message);
  }
}

/** With every alias written out. A prefix with all of its keys has about 25. */
const MOST_VALUES = 2_000_000;
const DEEPEST = 20;
const NOTHING = /^(|~|null|Null|NULL)$/;
const MERGE_KEY = '<<';

export const isUrl = (text: string): boolean => text.includes('://');
/** A URL is often a secret, and messages go to logs and chats. */
export const quoted = (text: string): string => (isUrl(text) ? 'a URL' : `"${text.slice(0, 60)}"`);

class Tree {
  private next = 0;
  private values = 0;
  /** The last place that the parser gave. An empty value has none of its own. */
  private at = 0;
  private readonly anchors = new Map<string, { item: Item; values: number }>();

  constructor(
    private readonly text: string,
    private readonly events: Event[],
  ) {}

  documents(): Item[] {
    const documents: Item[] = [];
    while (this.next++ < this.events.length) while (!this.takeEnd()) documents.push(this.item());
    return documents;
  }

  private takeEnd(): boolean {
    const isEnd = this.events[this.next].type === EVENT_ID.POP;
    if (isEnd) this.next++;
    return isEnd;
  }

  private item(): Item {
    const event = this.events[this.next++];
    if (!('anchorStart' in event)) throw new Error('a YAML document began inside another');
    const anchor = event.anchorStart < 0 ? undefined : this.text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) return this.alias(anchor ?? '', event.anchorStart);
    this.at = Math.max(this.at, event.type === EVENT_ID.SCALAR ? event.valueStart : event.start);
    const before = this.values++;
    const item: Item = { at: this.at, value: null };
    if (event.type === EVENT_ID.SCALAR) {
      const text = getScalarValue(this.text, event);
      if (event.style !== SCALAR_STYLE.PLAIN || !NOTHING.test(text)) item.value = text;
    } else item.value = event.type === EVENT_ID.MAPPING ? this.mapping() : this.sequence();
    if (anchor !== undefined) this.anchors.set(anchor, { item, values: this.values - before });
    return item;
  }

  private alias(name: string, at: number): Item {
    const anchored = this.anchors.get(name);
    if (!anchored)
      throw new Mistake(at, `the alias ${quoted(name)} has no anchor above it; if it is text, put it in quotes`);
    this.values += anchored.values;
    if (this.values > MOST_VALUES)
      throw new Mistake(
        at,
        `its aliases make over ${MOST_VALUES.toLocaleString('en')} values, which is the limit; use fewer`,
      );
    return { at, value: anchored.item.value };
  }

  private sequence(): Item[] {
    const items: Item[] = [];
    while (!this.takeEnd()) items.push(this.item());
    return items;
  }

  private mapping(): Map<string, Item> {
    const entries = new Map<string, Item>();
    while (!this.takeEnd()) {
      const { at, value: key } = this.item();
      if (typeof key !== 'string') throw new Mistake(at, 'a key is missing before the colon');
      if (entries.has(key))
        throw new Mistake(at, `${quoted(key)} is given twice; keep one, or begin a new entry with a dash`);
      const item = this.item();
      item.keyAt = at;
      entries.set(key, item);
    }
    return withMerged(entries);
  }
}

/** YAML's `<<: *defaults`. The keys that are written out win, and then the first that is merged. */
function withMerged(entries: Map<string, Item>): Map<string, Item> {
  const merged = entries.get(MERGE_KEY);
  if (!merged) return entries;
  entries.delete(MERGE_KEY);
  for (const { at, value } of Array.isArray(merged.value) ? merged.value : [merged]) {
    if (!(value instanceof Map)) throw new Mistake(at, `${MERGE_KEY} needs keys and values, such as an alias of them`);
    for (const [key, item] of value) if (!entries.has(key)) entries.set(key, item);
  }
  return entries;
}

function eventsOf(text: string): Event[] {
  try {
    return parseEvents(text, { maxDepth: DEEPEST });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    // Its message quotes the lines around, and some reasons end in a piece of one.
    const [reason] = error.reason.split(': ');
    throw new Mistake(
      error.mark?.position ?? 0,
      `this is not YAML (${reason}); check the indents, quotes and brackets here and just above`,
    );
  }
}

export function itemOfYaml(text: string): Item {
  const [first, second] = new Tree(text, eventsOf(text)).documents().filter(({ value }) => value !== null);
  if (second) throw new Mistake(second.at, 'a second YAML document begins here; join the two, and remove the ---');
  return first ?? { at: 0, value: null };
}

export function itemOfObject(value: unknown, at: string, depth = 0): Item {
  if (depth > DEEPEST) throw new Mistake(at, 'this is nested too deeply, or holds itself');
  const inner = (part: unknown, step: string): Item => itemOfObject(part, at + step, depth + 1);
  if (value === null || value === undefined) return { at, value: null };
  if (['string', 'number', 'boolean'].includes(typeof value)) return { at, value: String(value) };
  if (value instanceof Date) return { at, value: value.toJSON() };
  if (Array.isArray(value)) return { at, value: Array.from(value, (part, i) => inner(part, `[${i}]`)) };
  if (Object.prototype.toString.call(value) !== '[object Object]')
    throw new Mistake(at, 'this must be text, a number, an array or a plain object');
  const given = Object.entries(value).filter(([, part]) => part !== undefined);
  return { at, value: new Map(given.map(([key, part]) => [key, inner(part, isUrl(key) ? '' : `.${key}`)])) };
}
