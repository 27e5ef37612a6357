/** One request to a server, straight or through a proxy, and what its failures mean. */
import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { buildConnector, Dispatcher } from 'undici';
import { BgptraceError, messageOf } from '../../base/errors.js';
import { credentialsOf, proxyFor } from './proxy.js';

export type Response = Dispatcher.ResponseData;

/** The server could not be reached or did not deliver. */
export class TransferError extends BgptraceError {
  /** Seconds that the server asked us to wait. */
  readonly retryAfter: number;
  /** Trying again will not help, until the user has changed something. */
  readonly isLasting: boolean;

  constructor(message: string, { retryAfter = 0, isLasting = false } = {}) {
    super(message, { code: 'network' });
    this.retryAfter = retryAfter;
    this.isLasting = isLasting;
  }
}

const PROXY_AUTHENTICATION_REQUIRED = 407;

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
/** OpenSSL's codes for a certificate whose issuer is not known, and for other faults of TLS. */
const UNKNOWN_ISSUER = /SELF_SIGNED|^UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)|^CERT_UNTRUSTED/;
const BAD_TLS = /CERT|^INVALID_(CA|PURPOSE)$|^HOSTNAME_MISMATCH$|^ERR_SSL_WRONG_VERSION_NUMBER$/;

export const TRUST_ADVICE = "if you trust its issuer, set NODE_EXTRA_CA_CERTS to the file of the issuer's certificate";

export const isTemporaryStatus = (status: number): boolean => status >= 500 || status === 408 || status === 429;
export const statusText = (status: number): string => `${status} ${STATUS_CODES[status] ?? ''}`.trimEnd();

/** Reads the header Retry-After, which holds seconds or a date (RFC 9110 §10.2.3). Discord's seconds may have a fraction. */
export function retryAfterSeconds(header = ''): number {
  const seconds = /^\d+(\.\d+)?$/.test(header) ? Number(header) : (Date.parse(header) - Date.now()) / 1000;
  return Math.max(seconds || 0, 0);
}

/** `route` says how the request went, if not straight. */
export function transferErrorOf(error: unknown, route = ''): TransferError {
  if (error instanceof TransferError) return error;
  const code = String((error as NodeJS.ErrnoException).code ?? '');
  if (UNKNOWN_ISSUER.test(code)) {
    return new TransferError(`the certificate is not trusted${route}: ${messageOf(error)}; ${TRUST_ADVICE}`, {
      isLasting: true,
    });
  }
  if (BAD_TLS.test(code)) {
    const advice = "check the address, and this machine's clock";
    return new TransferError(`TLS failed${route}: ${messageOf(error).trim()}; ${advice}`, { isLasting: true });
  }
  return new TransferError((CAUSES[code] ?? messageOf(error)) + route);
}

const bracketed = (host: string): string => (host.includes(':') ? `[${host}]` : host);

function proxyRefusal(proxy: URL, status: number): TransferError {
  const advice =
    status !== PROXY_AUTHENTICATION_REQUIRED
      ? ''
      : proxy.username
        ? '; check the user and password in its address'
        : '; write its address as http://USER:PASSWORD@HOST:PORT';
  const isLasting = !isTemporaryStatus(status);
  return new TransferError(`the proxy ${proxy.host} answered ${statusText(status)}${advice}`, { isLasting });
}

/** Keeps connections open between requests. Close it when done. */
export class Transport {
  /** By the proxy that they tunnel through; the one for '' connects straight. */
  private readonly agents = new Map<string, Dispatcher>();

  /** Every step of a request may be silent for `timeoutMs`. */
  constructor(
    private readonly timeoutMs: number,
    private readonly signal: AbortSignal,
  ) {}

  async get(url: URL, headers: Record<string, string>): Promise<Response> {
    const address = proxyFor(url);
    const proxy = address === undefined ? undefined : new URL(address);
    // Many proxies tunnel only to port 443, so plain HTTP is forwarded.
    const forwarder = url.protocol === 'http:' ? proxy : undefined;
    const agent = await this.agent(forwarder ? undefined : proxy);
    const path = url.pathname + url.search;
    const request = forwarder
      ? {
          origin: forwarder.origin,
          path: url.origin + path,
          headers: { ...headers, host: url.host, ...credentialsOf(forwarder) },
        }
      : { origin: url.origin, path, headers };
    const response = await agent.request({ ...request, method: 'GET', signal: this.signal }).catch((error: unknown) => {
      throw transferErrorOf(error, proxy ? ` (through the proxy ${proxy.host})` : '');
    });
    // The body may fail before anyone reads it; the reader then meets the error.
    response.body.on('error', () => {});
    if (!forwarder || response.statusCode !== PROXY_AUTHENTICATION_REQUIRED) return response;
    response.body.destroy();
    throw proxyRefusal(forwarder, response.statusCode);
  }

  async close(): Promise<void> {
    await Promise.all([...this.agents.values()].map((agent) => agent.destroy()));
    this.agents.clear();
  }

  private async agent(proxy: URL | undefined): Promise<Dispatcher> {
    const { Agent, buildConnector } = await import('undici');
    const { timeoutMs } = this;
    const known = this.agents.get(proxy?.href ?? '');
    if (known) return known;
    const connector = buildConnector({ timeout: timeoutMs });
    // undici takes the name for TLS from the Host header, which in a request to a proxy names the server.
    const straight: buildConnector.connector = (options, done) =>
      connector({ ...options, host: bracketed(options.hostname), servername: undefined }, done);
    const connect: buildConnector.connector = (options, done) => {
      if (!proxy) return straight(options, done);
      this.tunnel(proxy, options).then(
        (httpSocket) => straight({ ...options, httpSocket }, done),
        (error: unknown) => done(transferErrorOf(error, ` (through the proxy ${proxy.host})`), null),
      );
    };
    const agent = new Agent({ connect, headersTimeout: timeoutMs, bodyTimeout: timeoutMs });
    this.agents.set(proxy?.href ?? '', agent);
    return agent;
  }

  /** RFC 9110 §9.3.6. */
  async tunnel(proxy: URL, { hostname, port }: { hostname: string; port: string }): Promise<Socket> {
    const target = `${bracketed(hostname)}:${port || 443}`;
    const headers = { host: target, ...credentialsOf(proxy) };
    const request = { origin: proxy.origin, path: target, headers, signal: this.signal };
    const { statusCode, socket } = await (await this.agent(undefined)).connect(request);
    if (statusCode >= 200 && statusCode < 300) return socket as Socket;
    socket.on('error', () => {}).destroy();
    throw proxyRefusal(proxy, statusCode);
  }
}
