/** The one owner of the RPKI set of a monitor. It decides which set is in use, and until when. */
import { setTimeout as sleep } from 'node:timers/promises';
import { BgptraceError, messageOf } from '../../base/errors.js';
import { Thread } from '../../base/thread-pool.js';
import { DAY, formatDuration, formatTime } from '../../base/time.js';
import { FileFollower } from './follow-file.js';
import type { Confirmation, News, RpkiSource, RtrSource, Tell } from './news.js';
import { RpkiSet } from './set.js';

export interface LiveRpkiOptions {
  /** In seconds. Lifetimes follow the steady clock, which nobody can set. */
  clock: { steady(): number; wall(): number };
  notice(message: string): void;
  warn(message: string): void;
}

/** A set with less than this share of the VRPs of the last one is probably cut, unless both are small. */
const LEAST_SHARE = 0.5;
const LEAST_JUDGED = 1000;
/** A validator makes a set at least every hour or so. */
const OLD_AFTER = DAY;
/** The monitor starts without a cache that has not answered by then. */
const FIRST_WAIT_MS = 15_000;
const RESTART_MS = 60_000;
const WITHOUT = 'incidents are judged without RPKI, and the rpki verifier changes nothing';

export class LiveRpki {
  /** Undefined before the first set and after expiry. It is never empty. */
  set: RpkiSet | undefined;
  /** Goes up with each new set. */
  revision = 0;
  failures = 0;
  /** The last that was heard of the source was a good set. */
  isUp = false;
  /** When the source last confirmed the set in use, by the wall clock. */
  private confirmedAt = 0;
  private expiresAt = 0;
  /** What the source has now, which may be empty or held back. */
  private offered: RpkiSet | undefined;
  private lastFault: string | undefined;
  private isOldSaid = false;
  private thread: Thread<RtrSource, void, News> | undefined;
  private following: Promise<void> | undefined;
  private readonly closing = new AbortController();

  constructor(
    private readonly source: RpkiSource,
    private readonly options: LiveRpkiOptions,
  ) {}

  /** Waits for the first set. A file that cannot be read is an error; a cache may come later. Close it in any case. */
  async start(signal?: AbortSignal): Promise<void> {
    const isCache = 'host' in this.source;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve, reject) => {
      if (signal?.aborted) return resolve();
      signal?.addEventListener('abort', () => resolve(), { signal: this.closing.signal });
      if (isCache) timer = setTimeout(resolve, FIRST_WAIT_MS);
      this.following = this.follow((news) => {
        if ('fault' in news && !isCache && this.revision === 0)
          reject(new BgptraceError(news.fault, { code: news.code }));
        else this.hear(news);
        resolve();
      });
    }).finally(() => clearTimeout(timer));
  }

  hear(news: News): void {
    if ('fault' in news) this.fail(news.fault);
    else this.confirm(news);
  }

  /** Drops a set whose time is over. */
  expire(): void {
    const { set, confirmedAt, options } = this;
    if (!set || options.clock.steady() < this.expiresAt) return;
    this.set = undefined;
    this.isUp = false;
    options.warn(
      `the RPKI set has expired, since ${this.source.name} last confirmed it at ${formatTime(Math.floor(confirmedAt))}; until there is a new one, ${WITHOUT}`,
    );
  }

  get secondsLeft(): number {
    return this.set ? Math.max(0, this.expiresAt - this.options.clock.steady()) : 0;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all([this.thread?.close(), this.following]);
  }

  private follow(hear: Tell): Promise<void> {
    const { source } = this;
    const { signal } = this.closing;
    const tell: Tell = (news) => {
      if (!signal.aborted) hear(news);
    };
    return 'host' in source ? this.followCache(source, tell, signal) : new FileFollower(source, tell, signal).run();
  }

  private async followCache(source: RtrSource, tell: Tell, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const thread = new Thread<RtrSource, void, News>('sources/rpki/rtr/worker.js');
      this.thread = thread;
      await thread
        .run(source, tell)
        .catch((error: unknown) => tell({ fault: `cannot follow ${source.name}: ${messageOf(error)}` }));
      await thread.close();
      await sleep(RESTART_MS, undefined, { signal }).catch(() => {});
    }
  }

  private confirm({ bytes, lifetime, version }: Confirmation): void {
    const { source, options } = this;
    this.expire();
    if (bytes) this.offered = RpkiSet.fromBytes(bytes);
    const { offered, set } = this;
    const doubt = doubtOf(offered, set);
    if (!offered || doubt) {
      if (bytes) this.fail(`${source.name} ${doubt}`);
      return;
    }
    const isNew = offered !== set;
    if (isNew) this.revision++;
    this.set = offered;
    this.confirmedAt = options.clock.wall();
    this.expiresAt = options.clock.steady() + lifetime;
    // A cache has news every few minutes, which is no news to a reader of the log.
    if (!this.isUp || (isNew && version === undefined)) {
      const counts = `${offered.vrpCount.toLocaleString('en')} VRPs and ${offered.aspaCount.toLocaleString('en')} ASPAs`;
      options.notice(`Using ${counts} from ${source.name}${version === undefined ? '' : `, in version ${version}`}`);
    }
    this.isUp = true;
    this.lastFault = undefined;
    this.warnIfOld(offered, this.confirmedAt);
  }

  private warnIfOld({ builtAt = Number.POSITIVE_INFINITY }: RpkiSet, now: number): void {
    const isOld = now - builtAt > OLD_AFTER;
    if (isOld && !this.isOldSaid)
      this.options.warn(
        `${this.source.name} was made at ${formatTime(builtAt)}, over a day ago, so it may mislead; check that its validator runs`,
      );
    this.isOldSaid = isOld;
  }

  private fail(fault: string): void {
    this.expire();
    this.failures++;
    this.isUp = false;
    if (fault === this.lastFault) return;
    this.lastFault = fault;
    const left = formatDuration(Math.ceil(this.secondsLeft), 2);
    this.options.warn(
      this.set
        ? `${fault}; the last RPKI set is kept for up to ${left}`
        : `${fault}; until there is an RPKI set, ${WITHOUT}`,
    );
  }
}

/** Why a source's set should not take the place of the one in use. */
function doubtOf(offered: RpkiSet | undefined, current: RpkiSet | undefined): string | undefined {
  if (!offered?.vrpCount) return 'has no VRPs';
  if (!current || current.vrpCount < LEAST_JUDGED || offered.vrpCount >= LEAST_SHARE * current.vrpCount)
    return undefined;
  return `has only ${offered.vrpCount.toLocaleString('en')} VRPs after ${current.vrpCount.toLocaleString('en')}, so it may be cut short`;
}
