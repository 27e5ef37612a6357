import { messageOf } from '../../../base/errors.js';
import { Thread } from '../../../base/thread-pool.js';
import { formatTime, MINUTE } from '../../../base/time.js';
import type { LiveNetwork } from '../../../features/network/live/live-network.js';
import type { PeerTable, TableJob } from '../../../features/network/live/starting-table-worker.js';
import { counted } from '../../../output/cells.js';
import type { MonitorContext } from '../context.js';

/** RIS Live has taken the subscriptions to 10,000 prefixes by then. */
const SUBSCRIBING = 30;
const TRY_EVERY = MINUTE;
/** An archive has its files within this time. After it, a later instant may have a whole RIB dump behind it. */
const PATIENCE = 30 * MINUTE;
const TIMES_TRIED = 48;

/**
 * Fetches the routes that RIS Live does not send: those that were there before we subscribed. It waits until the archive
 * reaches an instant after that, so that no withdrawal falls between the two.
 */
export class StartingTable {
  private timesLeft = TIMES_TRIED;
  private asOf: number | undefined;
  private due = 0;
  private thread: Thread<TableJob, PeerTable[] | { lack: string }> | undefined;

  constructor(
    private readonly collector: string,
    private readonly network: LiveNetwork,
    private readonly context: MonitorContext,
  ) {}

  /** Call when the network has new prefixes. */
  async again(): Promise<void> {
    this.timesLeft = TIMES_TRIED;
    this.asOf = undefined;
    await this.close();
  }

  look(isConnected: boolean): void {
    const now = this.context.clock.now();
    if (this.timesLeft === 0 || this.thread) return;
    if (!isConnected) this.asOf = undefined;
    else if (this.asOf === undefined) {
      this.asOf = now + SUBSCRIBING;
      this.due = this.asOf;
    } else if (now >= this.due) this.fetch(this.asOf).catch(this.context.fail);
  }

  async close(): Promise<void> {
    const { thread } = this;
    this.thread = undefined;
    await thread?.close();
  }

  private async fetch(time: number): Promise<void> {
    const { collector, network } = this;
    const { settings, clock, notice, warn } = this.context;
    const { cacheDir, mirror, stallTimeout, pollEvery = TRY_EVERY } = settings;
    const prefixes = network.rules.space.network.prefixes.map(({ prefix }) => prefix);
    this.thread = new Thread('features/network/live/starting-table-worker.js');
    const { thread } = this;
    const result = await thread
      .run({ collector, prefixes, time, cacheDir, mirror, stallTimeout })
      .catch((error: unknown) => ({ lack: messageOf(error) }));
    if (this.thread !== thread) return;
    const now = clock.now();
    if (!('lack' in result)) {
      this.timesLeft = 0;
      for (const { ip, asn, routes } of result)
        network.add(now, { kind: 'archived', peer: { collector, ip, asn, view: 'collector' }, routes, asOf: time });
      notice(`Took the starting table of ${counted(result.length, 'peer')} of ${collector}, as of ${formatTime(time)}`);
    } else if (now < time + PATIENCE) this.due = now + pollEvery;
    else {
      this.asOf = undefined;
      const next = --this.timesLeft > 0 ? 'it is tried again' : 'the next run tries again';
      warn(`no starting table from ${collector}, so a route is judged only once it changes; ${next}: ${result.lack}`);
    }
    await this.close();
  }
}
