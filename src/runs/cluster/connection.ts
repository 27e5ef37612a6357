import { isIP } from 'node:net';
import { BgptraceError, messageOf, UsageError } from '../../base/errors.js';
import { loadPackages, type Packages, type Queue, type Redis } from './bullmq.js';

export interface RedisOptions {
  /** A URL, which may hold a password: no message may repeat it. */
  redis: string;
  onWarning: (message: string) => void;
}

export const QUEUE = 'bgptrace';
const CONNECT_MS = 10_000;
const RECONNECT_MS = 1000;

function parseRedisUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // With a stray / ? or # in it, a password would pass for the host or the path.
  if (
    url &&
    /^rediss?:$/.test(url.protocol) &&
    url.host &&
    /^(\/\d*)?$/.test(url.pathname) &&
    !(url.search + url.hash).includes('@')
  )
    return url;
  throw new UsageError(
    '--redis or BGPTRACE_REDIS is not a Redis URL; write redis://host:6379 or ' +
      'redis://:password@host:6379, with the password percent-encoded',
  );
}

/** ioredis names no server in its TLS greeting by itself, and a proxy in front of many needs that (SNI). */
function tlsOptions({ protocol, hostname }: URL): object {
  const isName = !hostname.startsWith('[') && isIP(hostname) === 0;
  return protocol === 'rediss:' && isName ? { tls: { servername: hostname } } : {};
}

/** The server answered, and with an error. */
const isRefusal = (error: unknown): boolean => (error as Error).name === 'ReplyError';

/** INFO, which BullMQ asks for the version, is among the commands that hosted servers and `-@dangerous` forbid. */
async function mayAskVersion(connection: Redis): Promise<boolean> {
  try {
    await connection.info('server');
    return true;
  } catch (error) {
    if (isRefusal(error)) return false;
    throw error;
  }
}

function adviceOn(error: unknown): string {
  if (/^(NOAUTH|WRONGPASS)/.test(messageOf(error))) {
    return 'give its password in BGPTRACE_REDIS, as redis://:password@host:6379 or redis://user:password@host:6379';
  }
  if (/CERT|UNABLE_TO_VERIFY/.test(String((error as NodeJS.ErrnoException).code))) {
    return "use the name on its certificate, and put your own authority's certificate in NODE_EXTRA_CA_CERTS";
  }
  return 'start redis-server (`apt install redis-server`), or name yours with --redis or BGPTRACE_REDIS';
}

/** What each of BullMQ's classes is given. */
interface Link {
  connection: Redis;
  skipVersionCheck: boolean;
}

/** Fails at once if Redis cannot be had; once connected, waits for it to come back. Disconnect it when done. */
export async function connect({ redis: url, onWarning }: RedisOptions): Promise<Packages & { link: Link }> {
  const address = parseRedisUrl(url);
  const place = address.host;
  const packages = await loadPackages();
  let state: 'new' | 'up' | 'lost' = 'new';
  let failure: unknown;
  const retryStrategy = (): number | null => (state === 'new' ? null : RECONNECT_MS);
  const connection = new packages.Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy,
    // That check is an INFO too.
    enableReadyCheck: false,
    ...tlsOptions(address),
  });
  connection.on('ready', () => {
    state = 'up';
  });
  connection.on('error', (error) => {
    failure ??= error;
    if (state !== 'up') return;
    state = 'lost';
    onWarning(`lost Redis at ${place} (${error.message}); waiting for it to come back`);
  });
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error('no answer')), CONNECT_MS);
  });
  try {
    const greeted = connection
      .connect()
      .then(() => connection.ping())
      .then(() => mayAskVersion(connection));
    const skipVersionCheck = !(await Promise.race([greeted, silence]));
    // A database number that the server lacks is reported, and the connection then goes on in number 0.
    if (failure) throw failure;
    return { ...packages, link: { connection, skipVersionCheck } };
  } catch (error) {
    connection.disconnect();
    const cause = messageOf(failure ?? error) || 'connection refused';
    throw new BgptraceError(`cannot use Redis at ${place} (${cause}); ${adviceOn(failure ?? error)}`, {
      code: 'network',
    });
  } finally {
    clearTimeout(timer);
  }
}

export async function withQueue<T>(options: RedisOptions, use: (queue: Queue) => Promise<T>): Promise<T> {
  const { Queue, link } = await connect(options);
  const queue = new Queue(QUEUE, link);
  // The connection reports its own errors, and a command that fails rejects.
  queue.on('error', () => {});
  try {
    return await use(queue);
  } catch (error) {
    throw isRefusal(error) ? new BgptraceError(`Redis refused: ${messageOf(error)}`, { code: 'network' }) : error;
  } finally {
    await queue.close();
    link.connection.disconnect();
  }
}

/** Null if this Redis user may not list the clients. */
export async function countWorkers(queue: Queue): Promise<number | null> {
  try {
    return await queue.getWorkersCount();
  } catch (error) {
    if (isRefusal(error)) return null;
    throw error;
  }
}
