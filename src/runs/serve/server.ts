/** The HTTP side of `serve`: which requests are let in, and what goes with each answer. It reads no data itself. */
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import { playerScript } from '../../features/history/page/player.js';
import { policyFor } from '../../output/page/html.js';
import { type Endpoint, isLoopback, listen } from '../../sources/live/endpoint.js';
import { withDatabase } from '../../store/database.js';
import { SharedAnswers } from './shared-answers.js';
import type { Answer } from './visit.js';
import { Workers } from './workers.js';

export interface SiteOptions {
  db: string;
  listen: Endpoint;
  /** The names by which it is reached, in small letters, besides `localhost` and its own addresses. */
  hosts: string[];
  /** Seconds for one question. */
  timeLimit: number;
  onFault(url: string, fault: string): void;
}

const LONGEST_URL = 2000;
const MOST_CONNECTIONS = 512;
/** For a client to send its request, and to take each part of the answer. */
const PATIENCE_MS = 10_000;
const RETRY_SECONDS = 5;
const TYPES = { html: 'text/html', json: 'application/json', text: 'text/plain' };

const plain = (status: number, words: string): Answer => ({ status, type: 'text', body: `${words}\n` });

/** Another site can point a name of its own at our address, and would then be let read our pages (DNS rebinding). */
function isOurHost({ headers, socket }: IncomingMessage, hosts: string[]): boolean {
  const [, inBrackets, bare] = /^(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d{1,5})?$/i.exec(headers.host ?? '') ?? [];
  const host = (inBrackets ?? bare ?? '').toLowerCase();
  const own = socket.localAddress?.replace(/^::ffff:/, '');
  return ['localhost', own, ...hosts].includes(host) || (isIP(host) !== 0 && isLoopback(host));
}

function refusalOf(request: IncomingMessage, hosts: string[]): Answer | undefined {
  const { method, url = '', headers } = request;
  if (!isOurHost(request, hosts))
    return plain(421, 'This server does not answer to that name. If it should, start it with --allow-host NAME.');
  if (method !== 'GET' && method !== 'HEAD') return plain(405, 'This server only reads: use GET or HEAD.');
  if (Number(headers['content-length']) > 0 || headers['transfer-encoding'])
    return plain(413, 'A request may have no body.');
  if (url.length > LONGEST_URL) return plain(414, `An address may have ${LONGEST_URL} characters at most.`);
  return url.startsWith('/') ? undefined : plain(400, 'An address must start with a slash.');
}

/** Serves a database until it is closed. */
export async function serveSite(options: SiteOptions): Promise<{ endpoint: Endpoint; close(): Promise<void> }> {
  const { db, hosts, timeLimit, onFault } = options;
  // A wrong --db is told at the start, and not to each visitor.
  withDatabase(db, 'read', () => {});
  const policy = `${policyFor(playerScript())}; form-action 'self'; base-uri 'none'; frame-ancestors 'none'`;
  const send = (response: ServerResponse, { status, type, body, location }: Answer): void => {
    response.setTimeout(PATIENCE_MS).writeHead(status, {
      'content-type': `${TYPES[type]}; charset=utf-8`,
      'content-length': Buffer.byteLength(body),
      'content-security-policy': policy,
      'cross-origin-resource-policy': 'same-origin',
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'no-referrer',
      'cache-control': 'private, no-cache',
      ...(location && { location }),
      ...(status === 405 && { allow: 'GET, HEAD' }),
      ...(status === 503 && { 'retry-after': String(RETRY_SECONDS) }),
    });
    response.end(body);
  };
  const server = createServer({
    headersTimeout: PATIENCE_MS,
    requestTimeout: PATIENCE_MS,
    connectionsCheckingInterval: PATIENCE_MS / 2,
  });
  server.maxConnections = MOST_CONNECTIONS;
  const workers = new Workers(db, timeLimit);
  const answers = new SharedAnswers(db, workers);
  server.on('request', (request, response) => {
    const refusal = refusalOf(request, hosts);
    if (refusal) return send(response.setHeader('connection', 'close'), refusal);
    const { url = '/' } = request;
    const { answer, withdraw } = answers.ask(url);
    response.setTimeout(0);
    // A request is never read, so it closes only after its answer, or when its client has gone.
    request.once('close', withdraw);
    answer.then((found) => {
      if (found.fault) onFault(url, found.fault);
      send(response, found);
    });
  });
  const close = (): Promise<void> => {
    server.close().closeAllConnections();
    return workers.close();
  };
  try {
    return { endpoint: await listen(server, options.listen, 'pages'), close };
  } catch (error) {
    await close();
    throw error;
  }
}
