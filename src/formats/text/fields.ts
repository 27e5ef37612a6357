import { BgptraceError } from '../../base/errors.js';
import { parseTime } from '../../base/time.js';
import { type Prefix, parseAddress, parseAsn, parsePrefix } from '../bgp/address.js';
import type { Source, TextAttributes } from './element.js';

// Each reader takes a column's text or a JSON value, and throws a BgptraceError if it is not what it should be.

const ORIGINS = ['IGP', 'EGP', 'INCOMPLETE'];
const DIGITS = /^\d{1,10}$/;

export const unreadable = (cause: string): BgptraceError => new BgptraceError(cause, { code: 'bad_input' });

export function invalid(value: unknown, what: string): BgptraceError {
  if (value === undefined || value === null || value === '') return unreadable(`${what} is missing`);
  const shown = typeof value === 'object' ? (Array.isArray(value) ? 'a list' : 'an object') : `"${String(value)}"`;
  return unreadable(`${shown.length > 60 ? `${shown.slice(0, 56)}..."` : shown} is not ${what}`);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isAbsent(value: unknown): boolean {
  return value === undefined || value === null || value === '';
}

export function optional<T>(value: unknown, read: (value: unknown) => T): T | undefined {
  return isAbsent(value) ? undefined : read(value);
}

export function readText(value: unknown, what: string): string {
  if (typeof value !== 'string' || value === '' || value.length > 100) throw invalid(value, what);
  return value;
}

export function readWord(value: unknown, what: string): string {
  return readText(value, what).trim().toUpperCase();
}

/** A JSON array, or words with spaces between them. */
export function readList(value: unknown, what: string): unknown[] {
  if (Array.isArray(value)) return value;
  if (typeof value === 'string') return value.split(' ').filter((word) => word !== '');
  if (isAbsent(value)) return [];
  throw invalid(value, what);
}

export function readNumber(value: unknown, what = 'a number of 32 bits', most = 0xffffffff): number {
  const number = typeof value === 'string' && DIGITS.test(value) ? Number(value) : value;
  if (typeof number !== 'number' || !Number.isInteger(number) || number < 0 || number > most)
    throw invalid(value, what);
  return number;
}

export function readAsn(value: unknown): number {
  const plain = typeof value !== 'string' || DIGITS.test(value);
  return plain ? readNumber(value, 'an AS number') : parseAsn(readText(value, 'an AS number'));
}

export function readPeerAsn(value: unknown): number {
  // A data frame writes 64500 as 64500.0, which in asdot is another AS.
  if (typeof value === 'string' && /\.0+$/.test(value)) throw invalid(value, 'an AS number without a decimal point');
  return readAsn(value);
}

const addresses = new Map<unknown, Uint8Array>();

/** Peers and next hops are few and are on every line, so each is parsed once. Do not change the result. */
export function readAddress(value: unknown): Uint8Array {
  let address = addresses.get(value);
  if (address === undefined) {
    address = parseAddress(readText(value, 'an address'));
    if (addresses.size >= 1024) addresses.clear();
    // Cloned, since a slice would keep the whole chunk that it came from alive.
    addresses.set(structuredClone(value), address);
  }
  return address;
}

export function readPrefix(value: unknown): Prefix {
  const text = readText(value, 'a prefix');
  if (!text.includes('/')) throw invalid(text, 'a prefix');
  return parsePrefix(text);
}

export function readOrigin(value: unknown): number {
  const origin = ORIGINS.indexOf(readWord(value, 'an origin'));
  if (origin < 0) throw invalid(value, 'an origin (IGP, EGP or INCOMPLETE)');
  return origin;
}

export function readAggregator(asn: unknown, address: unknown): TextAttributes['aggregator'] {
  if (isAbsent(asn) && isAbsent(address)) return undefined;
  const aggregator = { asn: readAsn(asn), address: readAddress(address) };
  if (aggregator.address.length !== 4) throw invalid(address, "an aggregator's IPv4 address");
  return aggregator;
}

export function readSource(time: unknown, address: unknown, asn: unknown, collector?: unknown): Source {
  const micros = Math.round(readSeconds(time) * 1e6);
  if (!(micros >= 0 && micros < 2 ** 32 * 1e6)) throw invalid(time, 'a time in epoch seconds');
  return {
    time: Math.floor(micros / 1e6),
    micros: micros % 1e6,
    collector: optional(collector, readCollector),
    peerAddress: readAddress(address),
    peerAsn: readPeerAsn(asn),
  };
}

function readSeconds(value: unknown): number {
  if (typeof value === 'number') return value;
  const text = readText(value, 'a time');
  return /^\d+(\.\d+)?$/.test(text) ? Number(text) : parseTime(text);
}

export function readCollector(value: unknown): string {
  const name = readText(value, "a collector's name").toLowerCase();
  if (!/^\w[\w.-]*$/.test(name)) throw invalid(value, "a collector's name");
  return name.replace(/\.ripe\.net$/, '');
}
