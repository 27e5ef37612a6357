import { familyName, familyOf } from './family.js';
import { decodeNotification, type Notification } from './notification.js';
import { decodeOpen, type Open } from './open.js';
import { KEEPALIVE, NOTIFICATION, OPEN, ROUTE_REFRESH } from './update.js';

/** RFC 7313 §3.2, by subtype. */
const REFRESH_TYPES = ['route_refresh', 'begin_refresh', 'end_refresh'] as const;

/** A message other than an UPDATE. */
export type ControlMessage =
  | { type: 'keepalive' }
  | ({ type: 'open' } & Open)
  | ({ type: 'notification' } & Notification)
  | { type: (typeof REFRESH_TYPES)[number]; family: number; familyName: string }
  /** No BGP messages: they frame the table that a router shows a monitoring station when it connects. */
  | { type: 'begin_snapshot' }
  | { type: 'end_snapshot'; family: number };

const PRESTANDARD_REFRESH = 128;

/** Undefined for a type or subtype that we do not know. Throws a RangeError if the body is malformed. */
export function decodeControl(type: number, body: Buffer): ControlMessage | undefined {
  if (type === KEEPALIVE) return { type: 'keepalive' };
  if (type === OPEN) return { type: 'open', ...decodeOpen(body) };
  if (type === NOTIFICATION) return { type: 'notification', ...decodeNotification(body) };
  if (type !== ROUTE_REFRESH && type !== PRESTANDARD_REFRESH) return undefined;
  const afi = body.readUInt16BE(0);
  const safi = body.readUInt8(3);
  const refresh = REFRESH_TYPES.at(body[2]);
  return refresh && { type: refresh, family: familyOf(afi, safi), familyName: familyName(afi, safi) };
}
