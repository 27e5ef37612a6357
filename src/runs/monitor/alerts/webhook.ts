import { createHash } from 'node:crypto';
import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../base/errors.js';
import { VERSION } from '../../../base/version.js';
import { throughProxy } from '../../../sources/archive/tunnel.js';
import { Backoff } from '../../../sources/live/backoff.js';
import type { Journal } from '../journal.js';

export interface WebhookOptions {
  url: URL;
  warn(message: string): void;
  /** The journal could not be written. */
  fail(error: unknown): void;
  timeoutMs?: number;
  firstRetryMs?: number;
  mostWaiting?: number;
}

const TIMEOUT_MS = 10_000;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 300_000;
const MOST_WAITING = 10_000;
/** How long a stopping monitor lets a request that is under way finish, so that it is not sent again. */
const CLOSING_MS = 2000;
/** These are about the alert itself, so trying again would only hold up those behind it. */
const REFUSALS = [400, 413, 415, 422];

/** Posts the journal's alerts, one at a time and in order. Nothing waits for it. */
export class Webhook {
  readonly counts = { delivered: 0, failed: 0, dropped: 0 };
  private readonly stopping = new AbortController();
  private readonly cutting = new AbortController();
  private readonly backoff: Backoff;
  private sending: Promise<void> | undefined;

  constructor(
    private readonly journal: Journal,
    private readonly options: WebhookOptions,
  ) {
    this.backoff = new Backoff(options.firstRetryMs ?? FIRST_RETRY_MS, LONGEST_RETRY_MS);
  }

  /** Call when the journal may have new alerts. */
  wake(): void {
    const { warn, fail, mostWaiting = MOST_WAITING } = this.options;
    const dropped = this.journal.trim('webhook', mostWaiting);
    this.counts.dropped += dropped;
    if (dropped > 0) warn(`more than ${mostWaiting} alerts wait for the webhook, so the oldest are dropped`);
    this.sending ??= this.sendAll()
      .catch(fail)
      .finally(() => {
        this.sending = undefined;
      });
  }

  /** What is not sent stays in the journal for the next run. */
  async close(): Promise<void> {
    this.stopping.abort();
    const timer = setTimeout(() => this.cutting.abort(), CLOSING_MS);
    await this.sending;
    clearTimeout(timer);
  }

  private async sendAll(): Promise<void> {
    const { journal, counts, backoff } = this;
    const { url, warn } = this.options;
    const { signal } = this.stopping;
    for (let letter = journal.oldest('webhook'); letter && !signal.aborted; letter = journal.oldest('webhook')) {
      const status = await this.post(letter.body).catch(messageOf);
      const isDelivered = typeof status === 'number' && status >= 200 && status < 300;
      const isRefused = typeof status === 'number' && REFUSALS.includes(status);
      if (isDelivered || isRefused) {
        journal.remove(letter);
        backoff.reset();
        counts[isDelivered ? 'delivered' : 'dropped']++;
        if (isRefused) warn(`the webhook at ${url.host} refused an alert with status ${status}, and it is dropped`);
      } else if (!signal.aborted) {
        counts.failed++;
        const cause = typeof status === 'number' ? `status ${status}` : status;
        warn(`the webhook at ${url.host} failed (${cause}); the alerts wait, and will be sent again`);
        await sleep(backoff.nextMs(), undefined, { signal }).catch(() => {});
      }
    }
  }

  /** Redirects are not followed: they could send the alert, and the URL's password, anywhere. */
  private post(body: string): Promise<number> {
    const { url, timeoutMs = TIMEOUT_MS } = this.options;
    const headers = {
      'content-type': 'application/json',
      'user-agent': `bgptrace/${VERSION}`,
      'idempotency-key': createHash('sha256').update(body).digest('hex'),
    };
    const { signal } = this.cutting;
    const isSecure = url.protocol === 'https:';
    const send = isSecure ? httpsRequest : httpRequest;
    // A webhook without TLS is inside the user's network, and its secret is not for a proxy to see.
    const tunnel = isSecure ? throughProxy(url, timeoutMs, signal) : undefined;
    const route = tunnel ? { ...tunnel, defaultPort: 443 } : { agent: false };
    return new Promise((resolve, reject) => {
      const request = send(url, { method: 'POST', headers, signal, ...route }, (response) => {
        resolve(response.statusCode ?? 0);
        response.destroy();
      });
      const timer = setTimeout(() => request.destroy(new Error(`no answer in ${timeoutMs / 1000} s`)), timeoutMs);
      request.on('error', reject).on('close', () => clearTimeout(timer));
      request.end(body);
    });
  }
}
