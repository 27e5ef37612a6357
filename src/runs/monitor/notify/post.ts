import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { VERSION } from '../../../base/version.js';
import { retryAfterSeconds } from '../../../sources/archive/transport.js';
import { throughProxy } from '../../../sources/archive/tunnel.js';
import { Rejection } from './channel.js';

interface PostOptions {
  headers?: Record<string, string>;
  /** For a service that puts the real status in the text of a good answer. */
  statusIn?(text: string): number | undefined;
}

/** These blame the request's body. */
const REFUSALS = [400, 413, 415, 422];
const LONGEST_ANSWER = 4096;
/** The caller's signal ends a request long before this. */
const IDLE_TUNNEL_MS = 60_000;

const isGood = (status: number): boolean => status >= 200 && status < 300;

async function textOf(response: IncomingMessage): Promise<string> {
  let text = '';
  for await (const chunk of response) {
    text += chunk;
    if (text.length >= LONGEST_ANSWER) break;
  }
  return text;
}

/** Posts JSON. Redirects are not followed: they could send the alert, and the URL's password, anywhere. */
export async function post(
  url: URL,
  body: unknown,
  signal: AbortSignal,
  options: PostOptions = {},
): Promise<undefined> {
  const headers = { 'content-type': 'application/json', 'user-agent': `bgptrace/${VERSION}`, ...options.headers };
  const isSecure = url.protocol === 'https:';
  const send = isSecure ? httpsRequest : httpRequest;
  // A server without TLS is inside the user's network, and its secret is not for a proxy to see.
  const tunnel = isSecure ? throughProxy(url, IDLE_TUNNEL_MS, signal) : undefined;
  const route = tunnel ? { ...tunnel, defaultPort: 443 } : { agent: false };
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    send(url, { method: 'POST', headers, signal, ...route }, resolve)
      .on('error', reject)
      .end(JSON.stringify(body));
  });
  let status = response.statusCode ?? 0;
  if (options.statusIn && isGood(status)) status = options.statusIn(await textOf(response)) ?? status;
  response.destroy();
  if (isGood(status)) return;
  const pause = retryAfterSeconds(response.headers['retry-after']);
  throw new Rejection(`status ${status}`, REFUSALS.includes(status), pause * 1000);
}
