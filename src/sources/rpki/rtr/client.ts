/** Follows an RTR cache over plain TCP. */
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatDuration, MINUTE } from '../../../base/time.js';
import { Backoff } from '../../live/backoff.js';
import type { RtrSource, Tell } from '../news.js';
import type { RpkiSet } from '../set.js';
import { errorReport, NEWEST_VERSION, RtrError } from './pdu.js';
import { RtrSession } from './session.js';

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;
/** For a whole answer, so that a cache that only trickles is given up too. */
const LONGEST_ANSWER = 5 * MINUTE;
/** Makes the system notice a cache that has vanished, and keeps a firewall from forgetting the connection. */
const KEEP_ALIVE_MS = 60_000;

const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'refused the connection; check that it runs, and its port',
  ECONNRESET: 'cut the connection',
  EPIPE: 'cut the connection',
  ETIMEDOUT: 'does not answer',
  ENOTFOUND: 'has a name that does not resolve',
  EAI_AGAIN: 'has a name that does not resolve',
};

/** Runs until the signal. Each connection starts with the newest version and a full set, since the cache may be another by then. */
export async function followRtr(source: RtrSource, tell: Tell, signal?: AbortSignal): Promise<void> {
  const backoff = new Backoff(FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
  const heard: Tell = (news) => {
    backoff.reset();
    tell(news);
  };
  while (!signal?.aborted) {
    let ending = await converse(source, NEWEST_VERSION, heard, signal);
    for (let version = NEWEST_VERSION - 1; version >= 0 && ending.mayBeOlder && !signal?.aborted; version--)
      ending = await converse(source, version, heard, signal);
    if (signal?.aborted) return;
    tell({ fault: `${source.name} ${ending.cause}` });
    await sleep(backoff.nextMs(), undefined, { signal }).catch(() => {});
  }
}

interface Ending {
  cause: string;
  /** The cache refused our version. One of version 0 may do that by hanging up (RFC 8210 §7). */
  mayBeOlder: boolean;
}

function converse(
  { host, port, stallTimeout }: RtrSource,
  version: number,
  tell: Tell,
  signal?: AbortSignal,
): Promise<Ending> {
  return new Promise((resolve) => {
    const socket = connect({ host, port, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
    let timer: NodeJS.Timeout | undefined;
    let last: RpkiSet | undefined;
    let isConnected = false;
    const after = (seconds: number, act: () => void): void => {
      clearTimeout(timer);
      timer = setTimeout(act, seconds * 1000);
    };
    const end = (cause: string, mayBeOlder = false): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
      socket.destroy();
      resolve({ cause, mayBeOlder });
    };
    const stop = (): void => end('is no longer followed');
    const session: RtrSession = new RtrSession(version, {
      ask(query) {
        socket.setTimeout(stallTimeout * 1000).write(query);
        after(LONGEST_ANSWER, () => end(`took over ${formatDuration(LONGEST_ANSWER)} to answer`));
      },
      answered(set, { refresh, lifetime }) {
        socket.setTimeout(0);
        after(refresh, () => session.ask());
        tell({ bytes: set === last ? undefined : set.toBytes(), lifetime, version: session.version });
        last = set;
      },
    });
    const hungUp = (cause: string): void => end(cause, isConnected && socket.bytesRead === 0);
    signal?.addEventListener('abort', stop);
    socket.on('connect', () => {
      isConnected = true;
    });
    socket.on('timeout', () => end(`was silent for ${formatDuration(stallTimeout)}`));
    socket.on('end', () => hungUp(session.ending().message));
    socket.on('error', ({ code = '', message }: NodeJS.ErrnoException) =>
      hungUp(CAUSES[code] ?? `cannot be reached (${code || message})`),
    );
    socket.on('data', (chunk) => {
      try {
        session.push(chunk);
      } catch (error) {
        if (!(error instanceof RtrError)) throw error;
        if (error.errorCode !== undefined)
          socket.write(errorReport(session.version, error.errorCode, `the cache ${error.message}`));
        end(error.message, session.wantsOlder);
      }
    });
    session.ask();
  });
}
