import { STATUS_CODES } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Dispatcher } from 'undici';
import { BgptraceError, messageOf } from '../../base/errors.js';
import { formatDuration, MINUTE } from '../../base/time.js';
import { VERSION } from '../../base/version.js';
import { proxyFor } from './proxy.js';

export type Response = Dispatcher.ResponseData;

export interface HttpOptions {
  /** Seconds of silence after which a connection is given up. */
  stallTimeout: number;
  /** Seconds before the first retry; each later one waits twice as long. */
  retryDelay: number;
  signal: AbortSignal;
  warn(message: string): void;
}

/** The server could not be reached or did not deliver, and may do so later. */
export class TransferError extends BgptraceError {
  constructor(
    message: string,
    /** Seconds that the server asked us to wait. */
    readonly retryAfter = 0,
  ) {
    super(message);
  }
}

const MOST_TRIES = 7;
/** A host that has never answered is more likely misspelt or out of reach than busy. */
const MOST_TRIES_UNANSWERED = 3;
const MOST_REDIRECTS = 5;
const LONGEST_WAIT = 15 * MINUTE;
const NOTICEABLE_WAIT = 8;

const CAUSES: Record<string, string> = {
  ENOTFOUND: 'the host name does not resolve',
  EAI_AGAIN: 'the host name does not resolve',
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was cut',
  UND_ERR_SOCKET: 'the connection was cut',
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: 'the connection was cut',
  UND_ERR_CONNECT_TIMEOUT: 'the server does not answer',
  UND_ERR_HEADERS_TIMEOUT: 'the server does not answer',
  UND_ERR_BODY_TIMEOUT: 'the download stalled',
};

/** GET requests that stay on their host, and the patience to repeat them. */
export class Http {
  private readonly dispatchers = new Map<string | undefined, Dispatcher>();
  /** For each host that has answered, the time in milliseconds before which it wants no request. */
  private readonly notBefore = new Map<string, number>();

  constructor(private readonly options: HttpOptions) {}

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
    throw new BgptraceError(`cannot fetch ${url}: it redirects more than ${MOST_REDIRECTS} times`);
  }

  async *chunks(response: Response): AsyncGenerator<Buffer> {
    try {
      yield* response.body;
    } catch (error) {
      throw this.failure(error);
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

  async close(): Promise<void> {
    await Promise.all([...this.dispatchers.values()].map((dispatcher) => dispatcher.destroy()));
    this.dispatchers.clear();
  }

  private async backOff(url: URL, { message, retryAfter }: TransferError, tries: number): Promise<void> {
    if (retryAfter > LONGEST_WAIT) {
      throw new BgptraceError(`cannot fetch ${url}: ${message}; it asks for a pause of ${formatDuration(retryAfter)}`);
    }
    if (tries >= (this.notBefore.has(url.host) ? MOST_TRIES : MOST_TRIES_UNANSWERED)) {
      throw new BgptraceError(`cannot fetch ${url}: ${message} (tried ${tries} times); run again to carry on`);
    }
    if (retryAfter > 0) this.notBefore.set(url.host, Date.now() + retryAfter * 1000);
    const wait = Math.max(retryAfter, this.options.retryDelay * 2 ** (tries - 1));
    if (wait >= NOTICEABLE_WAIT) this.options.warn(`${url}: ${message}; trying again in ${formatDuration(wait)}`);
    await sleep(wait * 1000, undefined, { signal: this.options.signal });
  }

  private async send(url: URL, headers: Record<string, string>): Promise<Response> {
    const { signal, stallTimeout } = this.options;
    const { Agent, ProxyAgent, request } = await import('undici');
    const pause = (this.notBefore.get(url.host) ?? 0) - Date.now();
    if (pause > 0) await sleep(pause, undefined, { signal });
    signal.throwIfAborted();
    const proxy = proxyFor(url);
    // Many proxies tunnel only to port 443, so plain HTTP is forwarded.
    const dispatcher =
      this.dispatchers.get(proxy) ?? (proxy ? new ProxyAgent({ uri: proxy, proxyTunnel: false }) : new Agent());
    this.dispatchers.set(proxy, dispatcher);
    try {
      const response = await request(url, {
        dispatcher,
        signal,
        headers: { 'user-agent': `bgptrace/${VERSION}`, 'accept-encoding': 'identity', ...headers },
        headersTimeout: stallTimeout * 1000,
        bodyTimeout: stallTimeout * 1000,
      });
      // The body may fail before anyone reads it; `chunks` then meets the error.
      response.body.on('error', () => {});
      this.notBefore.set(url.host, this.notBefore.get(url.host) ?? 0);
      return response;
    } catch (error) {
      throw this.failure(error, proxy ? ` (through the proxy ${new URL(proxy).host})` : '');
    }
  }

  private failure(error: unknown, route = ''): unknown {
    if (this.options.signal.aborted) return this.options.signal.reason;
    return new TransferError((CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error)) + route);
  }
}

export function header(response: Response, name: string): string | undefined {
  const value = response.headers[name];
  return Array.isArray(value) ? value[0] : value;
}

function refusal(url: URL, response: Response): BgptraceError {
  const status = response.statusCode;
  const cause = `the server answered ${status} ${STATUS_CODES[status] ?? ''}`.trimEnd();
  if (status < 500 && status !== 408 && status !== 429) return new BgptraceError(`cannot fetch ${url}: ${cause}`);
  // RFC 9110 §10.2.3: seconds, or a date.
  const after = header(response, 'retry-after') ?? '';
  const seconds = /^\d+$/.test(after) ? Number(after) : (Date.parse(after) - Date.now()) / 1000;
  return new TransferError(cause, Math.max(seconds || 0, 0));
}

function redirected(from: URL, location: string): URL {
  const to = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (to && (to.origin === from.origin || (to.protocol === 'https:' && to.host === from.host))) return to;
  throw new BgptraceError(`${from} redirects to another server, ${to ?? location}; if you trust it, give that address`);
}
