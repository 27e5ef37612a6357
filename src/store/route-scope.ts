/** Which routes a scoped database keeps. It is one of the settings, and a whole database has none. */
import { formatPrefix, parsePrefix } from '../formats/bgp/address.js';
import { AddressSpace, outermostOf } from '../formats/bgp/address-space.js';
import { readSettings } from './settings.js';
import type { Database } from './sqlite.js';

/** What `analyze` was asked to keep. Both lists are in order, so equal wishes are equal. */
export interface AskedScope {
  prefixes: string[];
  origins: number[];
}

/** The routes of these prefixes are kept from every origin, with the routes inside and around them. */
export interface RouteScope extends AskedScope {
  /** The prefixes of the origins, as the first run found them. */
  found: string[];
}

export const scopeOf = (db: Database): RouteScope | undefined => readSettings(db).scope as RouteScope | undefined;

export const keptPrefixes = ({ prefixes, found }: RouteScope): string[] => [...prefixes, ...found];

export const spaceOf = (scope: RouteScope): AddressSpace => new AddressSpace(keptPrefixes(scope).map(parsePrefix));

/** The fewest prefixes that hold these, each in its one spelling. */
export const fewestPrefixes = (texts: Iterable<string>): string[] =>
  outermostOf(Array.from(texts, parsePrefix)).map(formatPrefix);
