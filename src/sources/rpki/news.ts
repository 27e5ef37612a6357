/** Where a live set comes from, and what its follower tells the owner. */
import { type ErrorCode, UsageError } from '../../base/errors.js';
import { HOUR } from '../../base/time.js';

/** For how long a set is used after its source last confirmed it, unless a cache says otherwise (RFC 8210 §6). */
export const USUAL_LIFETIME = 2 * HOUR;
const RTR_PORT = 323;
const STALL_TIMEOUT = 30;

export interface RtrSource {
  /** For messages. */
  name: string;
  host: string;
  port: number;
  /** The seconds of silence after which an answer is given up. */
  stallTimeout: number;
}

export interface FileSource {
  /** A path or a URL. */
  name: string;
  /** Seconds between two looks. */
  every?: number;
  cacheDir?: string;
  stallTimeout?: number;
}

export type RpkiSource = RtrSource | FileSource;

/** The source works. Without `bytes`, its set is the one that it last sent. `version` is that of RTR. */
export interface Confirmation {
  bytes?: Uint8Array;
  lifetime: number;
  version?: number;
}

export interface Fault {
  fault: string;
  code?: ErrorCode;
}

export type News = Confirmation | Fault;
export type Tell = (news: News) => void;

export function rtrSource(text: string, stallTimeout = STALL_TIMEOUT): RtrSource {
  const [, bracketed, plain, digits = RTR_PORT] =
    /^(?:\[([\da-f:.]+)\]|([\w.-]*[a-z.][\w.-]*))(?::(\d+))?$/i.exec(text.trim()) ?? [];
  const [host, port] = [bracketed ?? plain, Number(digits)];
  if (host === undefined || port < 1 || port > 0xffff)
    throw new UsageError(`--rtr needs a host and a port, like 127.0.0.1:8282 or [::1]:323, not "${text}"`);
  return { name: `the RTR cache ${plain ?? `[${host}]`}:${port}`, host, port, stallTimeout };
}
