/** A router's side of one RTR connection, apart from the socket and the timers. Bytes are pushed in. */
import { DAY, HOUR, MINUTE } from '../../../base/time.js';
import { USUAL_LIFETIME } from '../news.js';
import type { RpkiSet } from '../set.js';
import * as pdus from './pdu.js';
import { corrupt, FIELD, HEADER_BYTES, RtrError, TYPE, VERSION } from './pdu.js';
import { type Records, Response } from './response.js';

/** In seconds: when to ask again, and for how long the set may be used without another answer. */
export interface Timing {
  refresh: number;
  lifetime: number;
}

export interface SessionHooks {
  ask(query: Buffer): void;
  /** A whole answer has come. The set is the same object as the last time, if nothing has changed. */
  answered(set: RpkiSet, timing: Timing): void;
}

/** RFC 8210 §6. Version 0 states no times. */
const USUAL_TIMING: Timing = { refresh: HOUR, lifetime: USUAL_LIFETIME };
const REFRESH_RANGE = [1, DAY];
const LIFETIME_RANGE = [10 * MINUTE, 2 * DAY];
/** Where the fields of End of Data are. A Serial Notify has the first one too. */
const SERIAL = 8;
const REFRESH = 12;
const EXPIRE = 20;

const within = (value: number, [least, most]: number[]): number => Math.min(most, Math.max(least, value));

function timingOf(end: Buffer): Timing {
  const isOld = end[VERSION] === 0;
  if (end.length !== (isOld ? SERIAL : EXPIRE) + 4) throw corrupt(`an End of Data of ${end.length} bytes`);
  if (isOld) return USUAL_TIMING;
  const lifetime = within(end.readUInt32BE(EXPIRE), LIFETIME_RANGE);
  // Whatever the cache says, its set must not expire between two questions.
  return { refresh: Math.min(within(end.readUInt32BE(REFRESH), REFRESH_RANGE), lifetime / 2), lifetime };
}

export class RtrSession {
  /** The cache has answered in `version`, which can then no longer change. */
  isAgreed = false;
  /** It has refused `version`. */
  wantsOlder = false;
  private pending: Buffer = Buffer.alloc(0);
  private isAsking = false;
  private response: Response | undefined;
  private session = 0;
  private known: { serial: number; records: Records } | undefined;
  /** What the cache has said it has, while it was answering. */
  private notified: number | undefined;

  constructor(
    public version: number,
    private readonly hooks: SessionHooks,
  ) {}

  /** Asks for the full set, or for what has changed since the last answer. */
  ask(): void {
    const { version, session, known } = this;
    if (this.isAsking) return;
    this.isAsking = true;
    this.hooks.ask(known ? pdus.serialQuery(version, session, known.serial) : pdus.resetQuery(version));
  }

  /** Throws an `RtrError`, after which the session is over. */
  push(chunk: Buffer): void {
    const bytes = this.pending.length > 0 ? Buffer.concat([this.pending, chunk]) : chunk;
    let at = 0;
    while (at + HEADER_BYTES <= bytes.length) {
      const end = at + pdus.checkedLength(bytes, at);
      if (end > bytes.length) break;
      this.read(bytes.subarray(at, end));
      at = end;
    }
    this.pending = bytes.subarray(at);
  }

  /** What it means if the connection ends now. */
  ending(): RtrError {
    const place =
      this.pending.length > 0 ? ' in the middle of a message' : this.response ? ' in the middle of its answer' : '';
    return new RtrError(`closed the connection${place}`);
  }

  private read(pdu: Buffer): void {
    const type = pdu[TYPE];
    if (type === pdus.ERROR_REPORT) {
      this.wantsOlder =
        !this.isAgreed && (pdu.readUInt16BE(FIELD) === pdus.UNSUPPORTED_VERSION || pdu[VERSION] < this.version);
      throw pdus.reportedError(pdu);
    }
    // RFC 8210 §7: a notice may come before the cache knows our version.
    if (type === pdus.SERIAL_NOTIFY && !this.isAgreed) return;
    this.agreeOn(pdu[VERSION]);
    if (type === pdus.SERIAL_NOTIFY) this.notice(pdu);
    else if (type === pdus.CACHE_RESPONSE) this.begin(pdu.readUInt16BE(FIELD));
    else if (type === pdus.CACHE_RESET) this.startAgain();
    else if (!this.response) throw corrupt(`a message of type ${type} outside an answer`);
    else if (type === pdus.END_OF_DATA) this.finish(this.response, pdu);
    else if (type === pdus.ASPA) this.response.addAspa(pdu);
    else if (type !== pdus.ROUTER_KEY) this.response.addPrefix(pdu);
  }

  private agreeOn(version: number): void {
    if (this.isAgreed ? version !== this.version : version > this.version)
      throw new RtrError(`sent version ${version} in a session of version ${this.version}`, pdus.UNEXPECTED_VERSION);
    this.version = version;
    this.isAgreed = true;
  }

  private notice(pdu: Buffer): void {
    this.notified = pdu.readUInt32BE(SERIAL);
    if (this.notified !== this.known?.serial || pdu.readUInt16BE(FIELD) !== this.session) this.ask();
  }

  private begin(session: number): void {
    if (!this.isAsking || this.response) throw corrupt('an answer to no question');
    if (this.known) this.checkSession(session);
    this.session = session;
    this.response = new Response(this.known?.records);
  }

  private startAgain(): void {
    if (!this.known || this.response) throw corrupt('a Cache Reset in place of its records');
    this.known = undefined;
    this.isAsking = false;
    this.ask();
  }

  private finish(response: Response, end: Buffer): void {
    this.checkSession(end.readUInt16BE(FIELD));
    const timing = timingOf(end);
    this.known = { serial: end.readUInt32BE(SERIAL), records: response.finish() };
    const isBehind = this.notified !== undefined && this.notified !== this.known.serial;
    this.response = undefined;
    this.notified = undefined;
    this.isAsking = false;
    this.hooks.answered(this.known.records.set, timing);
    if (isBehind) this.ask();
  }

  private checkSession(session: number): void {
    if (session !== this.session) throw corrupt(`session ${session} in place of ${this.session}`);
  }
}
