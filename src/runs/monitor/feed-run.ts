import { parsePrefix } from '../../formats/bgp/address.js';
import { DEFAULT_VIEW } from '../../formats/bmp/views.js';
import { BmpListener } from '../../sources/live/bmp-listener.js';
import { formatEndpoint, parseEndpoint } from '../../sources/live/endpoint.js';
import type { Connection, FeedHost, LiveFeed } from '../../sources/live/feed.js';
import type { RisLiveClient } from '../../sources/live/ris-live.js';
import { storedCheckpoints } from '../../store/collectors.js';
import { Writer } from '../../store/writer.js';
import { CheckpointTimer } from '../analyze/checkpoint-timer.js';
import { Passes } from '../analyze/passes.js';
import { Connections } from './connections.js';
import type { MonitorContext } from './context.js';
import type { Lookout } from './lookout.js';
import type { Metric } from './metrics.js';
import { LOOPBACK } from './settings.js';

const MAX_CONNECTIONS = 64;

/** Reads BMP and RIS Live into the engine as messages arrive. */
export class FeedRun implements FeedHost {
  private readonly connections: Connections;
  private readonly feeds: LiveFeed[] = [];
  private risLive: RisLiveClient | undefined;
  private passes!: Passes;
  private observed = new Set<string>();
  /** The checkpoint that is being written. The feeds are read meanwhile. */
  private saving: Promise<void> | undefined;
  private areBuffersEmptied = false;
  private isOver = false;
  private readonly timer: CheckpointTimer;

  constructor(
    private readonly context: MonitorContext,
    private readonly lookout: Lookout,
  ) {
    this.connections = new Connections(context, (collector) => this.passes.sinkFor(collector));
    this.timer = new CheckpointTimer(context.settings.checkpointEvery, () => this.passes.checkpointSeconds);
  }

  metrics(): Metric[] {
    return this.connections.metrics();
  }

  async run(): Promise<void> {
    const writer = new Writer(this.context.db, this.context.warn);
    try {
      await this.read(writer);
    } finally {
      this.isOver = true;
      for (const feed of this.feeds) feed.close();
      await this.saving;
      writer.close();
    }
  }

  now(): number {
    return this.context.clock.now();
  }

  warn(message: string): void {
    this.context.warn(message);
  }

  connect(name: string, format: 'bmp' | 'text', advance?: (time: number) => void): Connection {
    return this.connections.connect(name, format, advance);
  }

  deliver(work: () => void): void {
    try {
      if (!this.isOver) work();
    } catch (error) {
      this.fail(error);
    }
  }

  private async read(writer: Writer): Promise<void> {
    const { signal, clock, engine, warn } = this.context;
    const { features } = this.lookout;
    const { db } = writer;
    const { keep } = this.context.settings;
    this.passes = new Passes(writer, {
      ...engine,
      features,
      start: undefined,
      end: undefined,
      onWarning: warn,
      get keep() {
        return keep === undefined ? undefined : clock.surely(keep);
      },
    });
    // Stored tables show what to subscribe to, and what is still open, before anything is heard.
    for (const collector of storedCheckpoints(db).keys()) this.passes.advance(collector, 0);
    this.tick();
    await this.openFeeds();
    this.timer.restart();
    while (!signal.aborted) {
      this.tick();
      if (this.timer.isDue && !this.saving) this.stepToCheckpoint(db);
      await clock.nextTick();
    }
    await this.saving;
    // A record that failed half way must not reach a checkpoint.
    if (this.isOver) return;
    this.tick();
    for (const feed of this.feeds.splice(0)) feed.close();
    await this.checkpoint(db);
  }

  private async openFeeds(): Promise<void> {
    const { settings, notice, risLive: url } = this.context;
    const { bmp, bmpAllow = LOOPBACK, bmpView = DEFAULT_VIEW, bmpMaxConnections = MAX_CONNECTIONS } = settings;
    if (bmp !== undefined) {
      const knownCollectors = (): string[] => [...this.lookout.filter.peers.values()].map(({ peer }) => peer.collector);
      const options = {
        knownCollectors,
        allowed: bmpAllow.map(parsePrefix),
        view: bmpView,
        maxConnections: bmpMaxConnections,
      };
      const listener = new BmpListener(options, this);
      this.feeds.push(listener);
      notice(`Listening for BMP on ${formatEndpoint(await listener.listen(parseEndpoint(bmp)))}`);
    }
    if (!url) return;
    const { RisLiveClient } = await import('../../sources/live/ris-live.js');
    this.risLive = new RisLiveClient({ url, ...settings.risLiveTiming }, this);
    this.feeds.push(this.risLive);
    this.retarget();
  }

  /** Moves the clocks of the collectors that are being heard, so that timers fire on a quiet feed. */
  private tick(): void {
    const { connections, passes, lookout, observed } = this;
    const leap = this.context.clock.review();
    if (leap) {
      connections.skip(leap);
      for (const collector of observed) lookout.filter.observe(collector, false, leap.start);
      observed.clear();
      lookout.network?.live.hear(observed, leap.start);
    }
    const now = this.now();
    connections.advance(now);
    const heard = connections.collectors;
    for (const collector of observed) if (!heard.has(collector)) lookout.filter.observe(collector, false, now);
    for (const collector of heard) {
      if (!observed.has(collector)) lookout.filter.observe(collector, true, now);
      passes.advance(collector, now);
    }
    this.observed = heard;
    passes.flush();
    if (lookout.network) lookout.network.inputs = { routers: connections.routers, risLive: this.risLive?.state };
    lookout.network?.live.hear(heard, now);
    lookout.look(heard.size > 0);
    this.retarget();
  }

  private retarget(): void {
    const targets = this.risLive && this.lookout.takeRisTargets();
    if (targets) this.risLive?.retarget(targets);
  }

  /** After a full table, each of these two steps holds the alerts up for some tenths of a second, so a tick parts them. */
  private stepToCheckpoint(db: Writer['db']): void {
    if (this.areBuffersEmptied) this.saving = this.checkpoint(db);
    else this.passes.emptyBuffers();
    this.areBuffersEmptied = !this.areBuffersEmptied;
  }

  private async checkpoint(db: Writer['db']): Promise<void> {
    const save = async (): Promise<void> => {
      this.connections.store(db);
      await this.passes.checkpoint();
    };
    await this.timer.measure(save).catch((error: unknown) => this.fail(error));
    this.saving = undefined;
  }

  private fail(error: unknown): void {
    this.isOver = true;
    this.context.fail(error);
  }
}
