/** What the sender asks of a service. */
import type { Severity } from '../../../features/network/alert.js';

/** The part of an alert that services read. Only the alerts of a network file have a severity and a URL. */
export interface Notice {
  id: string;
  state: 'open' | 'update' | 'close';
  kind: string;
  severity?: Severity;
  start: string;
  end: string | null;
  prefix: string | null;
  as_path: string | null;
  text: string;
  url?: string | null;
}

export interface Message {
  alert: Notice;
  /** The same each time that this message is tried, also after a restart. */
  key: string;
  /** What the destination last took of this alert, and the key of its first message. */
  earlier: Told | undefined;
}

export interface Told {
  alert: Notice;
  firstKey: string;
}

/** So many messages may go at once, and after those one in each period. */
export interface Pace {
  burst: number;
  everyMs: number;
}

export interface Channel {
  /** Rejects unless the message was taken. If only some recipients took it, gives a sentence about the others. */
  send(message: Message, signal: AbortSignal): Promise<string | undefined>;
  /** For a service that forgets open alerts unless it hears of them again. */
  remind?(open: Notice[], signal: AbortSignal): Promise<void>;
  pace?: Pace;
}

/** An answer that is not a yes. Its text never quotes the server, which may repeat a secret. */
export class Rejection extends Error {
  constructor(
    message: string,
    /** The server blames the message itself. */
    readonly isRefusal: boolean,
    readonly retryAfterMs = 0,
  ) {
    super(message);
  }
}

export const TEST_KIND = 'test';

/** The detector and the filter only guess, so their alerts are not critical. */
export const severityOf = ({ severity }: Notice): Severity => severity ?? 'warning';
