/** Telling record headers from other bytes. MRT has no marker or checksum, so this goes by plausibility. */
import { DAY } from '../../base/time.js';
import { HEADER_BYTES, isDumpType, isMessageType, TYPE_NAMES } from './types.js';

/** The longest BGP message (RFC 8654) and room for the fields before it. */
const MAX_MESSAGE_RECORD = 65_535 + 64;
/** The largest RIB records in the archives have about 70 kB. */
export const MAX_RECORD = 16 * 1024 * 1024;
const HIGHEST_SUBTYPE = 12;
const CHAIN = 3;

export const timeAt = (view: DataView, at: number): number => view.getUint32(at);
export const typeAt = (view: DataView, at: number): number => view.getUint16(at + 4);
export const subtypeAt = (view: DataView, at: number): number => view.getUint16(at + 6);
export const recordEnd = (view: DataView, at: number): number => at + HEADER_BYTES + view.getUint32(at + 8);

/** A header of a type that we decode. */
export function isBgpHeader(view: DataView, at: number): boolean {
  const type = typeAt(view, at);
  const limit = isMessageType(type) ? MAX_MESSAGE_RECORD : isDumpType(type) ? MAX_RECORD : -1;
  return view.getUint32(at + 8) <= limit && subtypeAt(view, at) <= HIGHEST_SUBTYPE;
}

/** A header of any type. One that we do not decode must be stamped near `time`, or be registered if there is none. */
export function isHeader(view: DataView, at: number, time: number | undefined): boolean {
  if (isBgpHeader(view, at)) return true;
  const type = typeAt(view, at);
  if (view.getUint32(at + 8) > (isMessageType(type) ? MAX_MESSAGE_RECORD : MAX_RECORD) || type === 0) return false;
  return time === undefined ? type in TYPE_NAMES : Math.abs(timeAt(view, at) - time) <= DAY;
}

/**
 * Whether three plausible headers chain from an offset, or fewer that lead exactly to the end of the
 * input. Undefined if that depends on bytes that are still to come.
 */
export function chainsFrom(view: DataView, start: number, end: number, ended: boolean): boolean | undefined {
  let at = start;
  for (let links = 0; links < CHAIN; links++) {
    if (at + HEADER_BYTES > end) return ended ? links > 0 && at === end : undefined;
    if (links === 0 ? !isBgpHeader(view, at) : !isHeader(view, at, timeAt(view, start))) return false;
    if (Math.abs(timeAt(view, at) - timeAt(view, start)) > DAY) return false;
    at = recordEnd(view, at);
  }
  return true;
}
