/** The bodies of Initiation, Peer Up and Peer Down. A malformed one throws a RangeError. */
import { bytesOf } from '../bgp/bytes.js';
import { type ControlMessage, decodeControl } from '../bgp/control.js';
import { FAMILY_NAMES } from '../bgp/family.js';
import { decodeOpen, type Open } from '../bgp/open.js';
import { HEADER_SIZE, NOTIFICATION } from '../bgp/update.js';
import { type Frr, frrOf } from './frr.js';
import { itemsOf } from './message.js';
import type { BmpView } from './views.js';

const SYSTEM_DESCRIPTION = 1;
const SYSTEM_NAME = 2;
const LONGEST_NAME = 64;

export function unlessMalformed<T>(body: Buffer, decode: (body: Buffer) => T): T | undefined {
  try {
    return decode(body);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export interface Initiation {
  /** Made safe to use in a collector's name. */
  name: string;
  frr: Frr | undefined;
}

export function decodeInitiation(view: DataView, start: number, end: number): Initiation {
  const initiation: Initiation = { name: '', frr: undefined };
  for (const item of itemsOf(view, start, end)) {
    const text = bytesOf(view, item.start, item.end).toString('latin1').trim();
    if (item.type === SYSTEM_NAME) initiation.name = text.slice(0, LONGEST_NAME).replace(/[^\w.-]/g, '_');
    if (item.type === SYSTEM_DESCRIPTION) initiation.frr = frrOf(text);
  }
  return initiation;
}

export interface Opens {
  sent: Open;
  received: Open;
}

/** The router's address and both ports. */
const BEFORE_OPENS = 20;

export function decodePeerUp(body: Buffer): Opens {
  const sent = bgpMessage(body, BEFORE_OPENS);
  const received = bgpMessage(body, BEFORE_OPENS + HEADER_SIZE + sent.length);
  return { sent: decodeOpen(sent), received: decodeOpen(received) };
}

/** The body of the BGP message at an offset. */
function bgpMessage(bytes: Buffer, at: number): Buffer {
  const end = at + bytes.readUInt16BE(at + 16);
  if (end > bytes.length) throw new RangeError('a BGP message overruns the BMP message');
  return bytes.subarray(at + HEADER_SIZE, end);
}

/** RFC 6793 §4.1. A Loc-RIB always has four (RFC 9069 §5.4.1). */
export function agreedAsWidth({ sent, received }: Opens, view: BmpView): number {
  return view === 'loc-rib' || [sent, received].every(({ capabilities }) => capabilities.includes('four-byte-as'))
    ? 4
    : 2;
}

/** A bit for each family whose prefixes have path ids in a view: the sender must offer them, and the receiver take them. */
export function addPathFamilies({ sent, received }: Opens, view: BmpView): number {
  const [sender, receiver] = view.startsWith('out-') ? [sent, received] : [received, sent];
  const has = (open: Open, name: string, modes: string[]): boolean =>
    open.addPath.some(({ family, mode }) => family === name && modes.includes(mode));
  // The OPEN of a Loc-RIB is made up, and its direction means nothing (RFC 9069 §5.2).
  const isOn = (name: string): boolean =>
    view === 'loc-rib'
      ? has(sent, name, ['send', 'receive', 'both'])
      : has(sender, name, ['send', 'both']) && has(receiver, name, ['receive', 'both']);
  return FAMILY_NAMES.reduce((bits, name, family) => (isOn(name) ? bits | (1 << family) : bits), 0);
}

const SENT_NOTIFICATION = 1;
const RECEIVED_NOTIFICATION = 3;
const NO_LONGER_MONITORED = 5;

export interface PeerDown {
  /** The session may well be up; the router only stops reporting it. */
  isUnmonitored: boolean;
  notification?: ControlMessage;
  sentByRouter: boolean;
}

export function decodePeerDown(body: Buffer): PeerDown {
  const reason = body.readUInt8(0);
  const down = { isUnmonitored: reason === NO_LONGER_MONITORED, sentByRouter: reason === SENT_NOTIFICATION };
  if (reason !== SENT_NOTIFICATION && reason !== RECEIVED_NOTIFICATION) return down;
  return { ...down, notification: decodeControl(NOTIFICATION, bgpMessage(body, 1)) };
}
