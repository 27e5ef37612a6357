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

function placeOf(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // With a stray / ? or # in it, a password would pass for the host or the path.
  if (
    url &&
    /^rediss?:$/.test(url.protocol) &&
    url.host &&
    /^(\/\d*)?$/.test(url.pathname) &&
    !(url.search + url.hash).includes('@')
  )
    return url.host;
  throw new UsageError(
    '--redis or BGPTRACE_REDIS is not a Redis URL; write redis://host:6379 or redis://:password@host:6379, with the password percent-encoded',
  );
}

/** Fails at once if Redis cannot be had; once connected, waits for it to come back. Disconnect it when done. */
export async function connect({ redis: url, onWarning }: RedisOptions): Promise<Packages & { connection: Redis }> {
  const place = placeOf(url);
  const packages = await loadPackages();
  let state: 'new' | 'up' | 'lost' = 'new';
  let failure: unknown;
  const retryStrategy = (): number | null => (state === 'new' ? null : RECONNECT_MS);
  const connection = new packages.Redis(url, { lazyConnect: true, maxRetriesPerRequest: null, retryStrategy });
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
  const silence = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error('no answer')), CONNECT_MS);
  });
  try {
    await Promise.race([connection.connect(), silence]);
    // A database number that the server lacks is reported, and the connection then goes on in number 0.
    if (failure) throw failure;
    return { ...packages, connection };
  } catch (error) {
    connection.disconnect();
    const cause = messageOf(failure ?? error) || 'connection refused';
    const advice = /NOAUTH|WRONGPASS/.test(cause)
      ? 'give its password in BGPTRACE_REDIS, as redis://:password@host:6379'
      : 'start redis-server (`apt install redis-server`), or name yours with --redis or BGPTRACE_REDIS';
    throw new BgptraceError(`cannot use Redis at ${place} (${cause}); ${advice}`);
  } finally {
    clearTimeout(timer);
  }
}

export async function withQueue<T>(options: RedisOptions, use: (queue: Queue) => Promise<T>): Promise<T> {
  const { Queue, connection } = await connect(options);
  const queue = new Queue(QUEUE, { connection });
  // The connection reports its own errors, and a command that fails rejects.
  queue.on('error', () => {});
  try {
    return await use(queue);
  } catch (error) {
    throw (error as Error).name === 'ReplyError' ? new BgptraceError(`Redis refused: ${messageOf(error)}`) : error;
  } finally {
    await queue.close();
    connection.disconnect();
  }
}
