/** Each shape both reads a value and describes it in JSON Schema, so the two are changed together. */
import { UsageError } from '../../../base/errors.js';
import { nearestName, parseChoice } from '../../../output/names.js';
import { type Item, isUrl, Mistake, type Place, quoted } from './items.js';

export interface Shape<T> {
  /** `key` is what a message calls the value. */
  read(item: Item, key: string): T;
  schema: object;
}

export interface Placed<T> {
  at: Place;
  value: T;
}

/** An email address is the longest that is right. A longer value is cut, so that its message stays a line. */
const LONGEST_VALUE = 254;

const URL_IN_FILE =
  'a URL does not belong here, since it may hold a secret; put it in an environment variable, and name that in url_env';

export function textOf({ at, value }: Item, key: string): string {
  if (typeof value === 'string') return value.trim();
  throw new Mistake(at, value === null ? `${key} has no value; give one, or remove it` : `${key} takes a single value`);
}

/** A single value. `parse` throws a UsageError, and may quote the text, for it is never given a URL. */
export function single<T>(schema: object, parse: (text: string, item: Item) => T): Shape<T> {
  return {
    schema,
    read(item, key) {
      const text = textOf(item, key);
      if (isUrl(text)) throw new Mistake(item.at, `${key}: ${URL_IN_FILE}`);
      try {
        return parse(text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text, item);
      } catch (error) {
        throw error instanceof UsageError ? new Mistake(item.at, `${key}: ${error.message}`) : error;
      }
    },
  };
}

export const choice = <Name extends string>(names: readonly Name[], noun: string): Shape<Name> =>
  single({ enum: names }, (text) => parseChoice(text, names, noun));

export const described = <T>(description: string, { read, schema }: Shape<T>): Shape<T> => ({
  read,
  schema: { description, ...schema },
});

export const placed = <T>({ read, schema }: Shape<T>): Shape<Placed<T>> => ({
  schema,
  read: (item, key) => ({ at: item.at, value: read(item, key) }),
});

/** One value needs no brackets, and a list whose lines are all commented out is empty. */
export function list<T>({ read, schema }: Shape<T>): Shape<T[]> {
  return {
    schema: { anyOf: [{ type: 'array', items: schema }, schema, { type: 'null' }] },
    read(item, key) {
      if (item.value === null) return [];
      return (Array.isArray(item.value) ? item.value : [item]).map((entry) => read(entry, key));
    },
  };
}

export function entriesOf({ at, value }: Item, key: string): Map<string, Item> {
  if (value instanceof Map) return value;
  throw new Mistake(at, `${key} needs keys and values here, each written as "key: value" with a space after the colon`);
}

type Fields = Record<string, Shape<unknown>>;
type Values<F extends Fields> = { [Key in keyof F]: ReturnType<F[Key]['read']> };
export type Filled<F extends Fields, Needed extends keyof F> = Partial<Values<F>> & Pick<Values<F>, Needed>;

function unknownKey(name: string, item: Item, names: string[], owner: string): Mistake {
  const at = item.keyAt ?? item.at;
  const holdsUrl = isUrl(name) || (typeof item.value === 'string' && isUrl(item.value));
  if (holdsUrl && names.includes('url_env')) return new Mistake(at, URL_IN_FILE);
  const nearest = nearestName(name.slice(0, LONGEST_VALUE), names);
  return new Mistake(
    at,
    `${owner} has no key ${quoted(name)}; ${nearest ? `did you mean ${nearest}?` : `it takes ${names.join(', ')}`}`,
  );
}

export function record<F extends Fields, Needed extends keyof F & string = never>(
  fields: F,
  needed: Needed[] = [],
): Shape<Filled<F, Needed>> {
  const names = Object.keys(fields);
  const properties = Object.fromEntries(names.map((name) => [name, fields[name].schema]));
  return {
    schema: { type: 'object', properties, required: needed, additionalProperties: false },
    read(item, key) {
      const values: Record<string, unknown> = {};
      for (const [name, entry] of entriesOf(item, key)) {
        if (!Object.hasOwn(fields, name)) throw unknownKey(name, entry, names, key);
        values[name] = fields[name].read(entry, name);
      }
      const missing = needed.find((name) => values[name] === undefined);
      if (missing) throw new Mistake(item.at, `${key} needs the key ${missing}; add it`);
      return values as Filled<F, Needed>;
    },
  };
}

/** A record that may be written as the value of its one needed key. */
export function shortRecord<F extends Fields, Needed extends keyof F & string>(
  fields: F,
  needed: Needed,
): Shape<Filled<F, Needed>> {
  const whole = record(fields, [needed]);
  return {
    schema: { anyOf: [fields[needed].schema, whole.schema] },
    read: (item, key) =>
      whole.read(item.value instanceof Map ? item : { at: item.at, value: new Map([[needed, item]]) }, key),
  };
}
