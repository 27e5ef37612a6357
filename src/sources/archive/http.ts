import { setTimeout as sleep } from 'node:timers/promises';
import { BgptraceError } from '../../base/errors.js';
import { formatDuration, MINUTE } from '../../base/time.js';
import { VERSION } from '../../base/version.js';
import {
  isTemporaryStatus,
  type Response,
  retryAfterSeconds,
  statusText,
  TransferError,
  Transport,
  transferErrorOf,
} from './transport.js';

export interface HttpOptions {
  /** Seconds of silence after which a connection is given up. */
  stallTimeout: number;
  /** Seconds before the first retry; each later one waits twice as long. */
  retryDelay: number;
  signal: AbortSignal;
  warn(message: string): void;
}

const MOST_TRIES = 7;
/** A host that has never answered is more likely misspelt or out of reach than busy. */
const MOST_TRIES_UNANSWERED = 3;
const MOST_REDIRECTS = 5;
const LONGEST_WAIT = 15 * MINUTE;
const NOTICEABLE_WAIT = 8;

/** GET requests that stay on their host, and the patience to repeat them. */
export class Http {
  private readonly transport: Transport;
  /** For each host that has answered, the time in milliseconds before which it wants no request. */
  private readonly notBefore = new Map<string, number>();

  constructor(private readonly options: HttpOptions) {
    this.transport = new Transport(options.stallTimeout * 1000, options.signal);
  }

  /** The response, or undefined if the server has no such file. Read its body with `chunks`, or `dump` it. */
  async get(url: URL, headers: Record<string, string> = {}): Promise<Response | undefined> {
    let target = url;
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const response = await this.send(target, headers);
      const status = response.statusCode;
      if ([200, 206, 304, 416].includes(status)) return response;
      await response.body.dump();
      if (status === 404 || status === 410) return undefined;
      const location = header(response, 'location');
      if (status < 300 || status >= 400 || location === undefined) throw refusal(url, response);
      target = redirected(target, location);
    }
    throw unfetchable(url, `it redirects more than ${MOST_REDIRECTS} times`);
  }

  async *chunks(response: Response): AsyncGenerator<Buffer> {
    try {
      yield* response.body;
    } catch (error) {
      this.options.signal.throwIfAborted();
      throw transferErrorOf(error);
    }
  }

  /** Repeats an attempt while it fails with a TransferError. One that raises `progress()` to a new high is free. */
  async persist<T>(url: URL, attempt: () => Promise<T>, progress = (): number => 0): Promise<T> {
    let best = progress();
    for (let tries = 1; ; tries++) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof TransferError)) throw error;
        if (progress() > best) tries = 1;
        best = Math.max(best, progress());
        await this.backOff(url, error, tries);
      }
    }
  }

  close(): Promise<void> {
    return this.transport.close();
  }

  private async backOff(url: URL, { message, retryAfter, isLasting }: TransferError, tries: number): Promise<void> {
    if (isLasting) throw unfetchable(url, message);
    if (retryAfter > LONGEST_WAIT) {
      throw unfetchable(url, `${message}; it asks for a pause of ${formatDuration(retryAfter)}`);
    }
    if (tries >= (this.notBefore.has(url.host) ? MOST_TRIES : MOST_TRIES_UNANSWERED)) {
      throw unfetchable(url, `${message} (tried ${tries} times); run the same command again to resume`);
    }
    if (retryAfter > 0) this.notBefore.set(url.host, Date.now() + retryAfter * 1000);
    const wait = Math.max(retryAfter, this.options.retryDelay * 2 ** (tries - 1));
    if (wait >= NOTICEABLE_WAIT) this.options.warn(`${url}: ${message}; trying again in ${formatDuration(wait)}`);
    await sleep(wait * 1000, undefined, { signal: this.options.signal });
  }

  private async send(url: URL, headers: Record<string, string>): Promise<Response> {
    const { signal } = this.options;
    const pause = (this.notBefore.get(url.host) ?? 0) - Date.now();
    if (pause > 0) await sleep(pause, undefined, { signal });
    signal.throwIfAborted();
    const all = { 'user-agent': `bgptrace/${VERSION}`, 'accept-encoding': 'identity', ...headers };
    const response = await this.transport.get(url, all).finally(() => signal.throwIfAborted());
    this.notBefore.set(url.host, this.notBefore.get(url.host) ?? 0);
    return response;
  }
}

const unfetchable = (url: URL, cause: string): BgptraceError =>
  new BgptraceError(`cannot fetch ${url}: ${cause}`, { code: 'network' });

export function header(response: Response, name: string): string | undefined {
  const value = response.headers[name];
  return Array.isArray(value) ? value[0] : value;
}

function refusal(url: URL, response: Response): BgptraceError {
  const status = response.statusCode;
  const cause = `the server answered ${statusText(status)}`;
  if (!isTemporaryStatus(status)) return unfetchable(url, cause);
  return new TransferError(cause, { retryAfter: retryAfterSeconds(header(response, 'retry-after')) });
}

function redirected(from: URL, location: string): URL {
  const to = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (to && (to.origin === from.origin || (to.protocol === 'https:' && to.host === from.host))) return to;
  throw new BgptraceError(
    `${from} redirects to another server, ${to ?? location}; if you trust it, give that address`,
    { code: 'network' },
  );
}
