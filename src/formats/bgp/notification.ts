import { isUtf8 } from 'node:buffer';

export interface Notification {
  code: number;
  subcode: number;
  /** What a Hard Reset wraps (RFC 8538 §3.1). */
  innerCode?: number;
  innerSubcode?: number;
  /** The codes in words. */
  cause: string;
  /** A shutdown communication (RFC 9003); in hex after `0x` if it is invalid. */
  text?: string;
}

const CEASE = 6;
const SHUTDOWN = 2;
const RESET = 4;
const HARD_RESET = 9;

/** IANA's BGP error codes: each one's name, then its subcodes from 1. */
const ERRORS: Record<number, (string | undefined)[]> = {
  1: ['message header error', 'connection not synchronized', 'bad message length', 'bad message type'],
  2: [
    'OPEN message error',
    'unsupported version number',
    'bad peer AS',
    'bad BGP identifier',
    'unsupported optional parameter',
    'authentication failure',
    'unacceptable hold time',
    'unsupported capability',
    undefined,
    undefined,
    undefined,
    'role mismatch',
  ],
  3: [
    'UPDATE message error',
    'malformed attribute list',
    'unrecognized well-known attribute',
    'missing well-known attribute',
    'attribute flags error',
    'attribute length error',
    'invalid ORIGIN attribute',
    'AS routing loop',
    'invalid NEXT_HOP attribute',
    'optional attribute error',
    'invalid network field',
    'malformed AS_PATH',
  ],
  4: ['hold timer expired'],
  5: [
    'finite state machine error',
    'unexpected message in OpenSent',
    'unexpected message in OpenConfirm',
    'unexpected message in Established',
  ],
  [CEASE]: [
    'cease',
    'maximum number of prefixes reached',
    'administrative shutdown',
    'peer de-configured',
    'administrative reset',
    'connection rejected',
    'other configuration change',
    'connection collision resolution',
    'out of resources',
    'hard reset',
    'BFD down',
  ],
  7: ['ROUTE-REFRESH message error', 'invalid message length'],
  8: ['send hold timer expired'],
};

function describe(code: number, subcode: number): string {
  const name = ERRORS[code]?.[0] ?? `error ${code}`;
  return subcode === 0 ? name : `${name}: ${ERRORS[code]?.[subcode] ?? `subcode ${subcode}`}`;
}

function shutdownText(code: number, subcode: number, data: Buffer): string | undefined {
  if (code !== CEASE || (subcode !== SHUTDOWN && subcode !== RESET) || data.length === 0) return undefined;
  const text = data.subarray(1, 1 + data[0]);
  if (text.length < data[0] || !isUtf8(text)) return `0x${data.toString('hex')}`;
  return text.toString() || undefined;
}

/** Throws a RangeError if the body is too short. */
export function decodeNotification(body: Buffer): Notification {
  const code = body.readUInt8(0);
  const subcode = body.readUInt8(1);
  const cause = describe(code, subcode);
  if (code !== CEASE || subcode !== HARD_RESET || body.length < 4) {
    return { code, subcode, cause, text: shutdownText(code, subcode, body.subarray(2)) };
  }
  const [innerCode, innerSubcode] = body.subarray(2);
  const text = shutdownText(innerCode, innerSubcode, body.subarray(4));
  return { code, subcode, innerCode, innerSubcode, cause: `${cause} (${describe(innerCode, innerSubcode)})`, text };
}
