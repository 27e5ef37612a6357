/**
 * Options that come straight from a caller's code. A misspelt name, or a date where seconds belong, would give a wrong
 * count with no word said, so both are refused. What a value may be beyond its type is checked where it is used.
 */
import { inspect } from 'node:util';
import * as v from 'valibot';
import { UsageError } from '../base/errors.js';
import { nearestName } from '../output/names.js';

export type Kind = readonly [schema: v.GenericSchema, inWords: string];

const LAST_MRT_SECOND = 2 ** 32;

export const TEXT: Kind = [v.string(), 'a string'];
export const FLAG: Kind = [v.boolean(), 'true or false'];
export const NUMBER: Kind = [v.number(), 'a number'];
export const WHOLE: Kind = [v.pipe(v.number(), v.safeInteger(), v.minValue(0)), 'a whole number'];
export const THREADS: Kind = [v.pipe(v.number(), v.safeInteger(), v.minValue(1)), 'a whole number from 1 up'];
export const SECONDS: Kind = [v.pipe(v.number(), v.minValue(0)), 'a number of seconds'];
export const TIME: Kind = [v.pipe(v.number(), v.minValue(0), v.maxValue(LAST_MRT_SECOND)), 'a time in epoch seconds'];
export const FUNCTION: Kind = [v.function(), 'a function'];
export const SIGNAL: Kind = [v.instance(AbortSignal), 'an AbortSignal'];
export const IP_VERSION: Kind = [v.picklist([4, 6]), '4 or 6'];
export const VERIFIER: Kind = [v.union([v.string(), v.function()]), 'a name or a function'];
export const ITERABLE: Kind = [
  v.custom(
    (value) => typeof value === 'object' && [Symbol.iterator, Symbol.asyncIterator].some((key) => key in Object(value)),
  ),
  'an iterable',
];

export const list = ([schema, words]: Kind): Kind => [v.array(schema), `an array, each item ${words}`];
export const oneOrList = ([schema, words]: Kind): Kind => [
  v.union([schema, v.array(schema)]),
  `${words}, or an array of such`,
];

export const SOURCES = {
  collectors: list(TEXT),
  start: TIME,
  end: TIME,
  cacheDir: TEXT,
  mirror: TEXT,
  stallTimeout: SECONDS,
  signal: SIGNAL,
  onWarning: FUNCTION,
};

export const FILTERS = {
  collector: oneOrList(TEXT),
  peerIp: oneOrList(TEXT),
  peerAsn: oneOrList(WHOLE),
  ipVersion: IP_VERSION,
  prefix: oneOrList(TEXT),
  includeSub: FLAG,
  includeSuper: FLAG,
  originAsn: oneOrList(WHOLE),
  asPath: oneOrList(TEXT),
  community: oneOrList(TEXT),
  start: TIME,
  end: TIME,
};

export function checked<Options extends object>(
  name: string,
  options: Options,
  kinds: Record<keyof Options, Kind>,
): Options {
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(kinds, key)) {
      const nearest = nearestName(key, Object.keys(kinds));
      const hint = nearest ? `did you mean ${nearest}?` : `it takes ${Object.keys(kinds).join(', ')}`;
      throw new UsageError(`${name} has no option "${key}"; ${hint}`);
    }
    const [schema, inWords] = kinds[key as keyof Options];
    if (value !== undefined && !v.is(schema, value))
      throw new UsageError(
        `${name}: ${key} must be ${inWords}, not ${inspect(value, { depth: 1, breakLength: Number.POSITIVE_INFINITY })}`,
      );
  }
  return options;
}
