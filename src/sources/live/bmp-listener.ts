import { createServer, type Server, type Socket } from 'node:net';
import { contains, type Prefix, parsePrefix } from '../../formats/bgp/address.js';
import { headerFault, versionFault } from '../../formats/bmp/message.js';
import { PendingBytes } from '../../formats/bmp/pending-bytes.js';
import { Station } from '../../formats/bmp/station.js';
import type { BmpView } from '../../formats/bmp/views.js';
import { type Endpoint, listen } from './endpoint.js';
import type { Connection, FeedHost, LiveFeed } from './feed.js';

export interface BmpListenerOptions {
  allowed: Prefix[];
  view: BmpView;
  maxConnections: number;
  /** The collectors that have been heard, in this run or an earlier one. */
  knownCollectors(): string[];
}

/** A station never writes, so only TCP's keepalive finds a router that has vanished. */
const KEEPALIVE_MS = 30_000;
/** Seconds in which it does: that pause, and then ten probes a second apart. */
const NOTICED_WITHIN = KEEPALIVE_MS / 1000 + 10;
/** A router may send its other views first. */
const VIEW_WAIT = 60;

/** The messages of one connection. */
class RouterStream {
  private readonly bytes = new PendingBytes();
  private open: { connection: Connection; station: Station } | undefined;
  private heardAt = 0;

  constructor(
    private readonly address: string,
    private readonly options: BmpListenerOptions,
    private readonly host: FeedHost,
    private readonly lostAt: number | undefined,
  ) {}

  /** For a connection that is found dead: the last time at which it is sure to have worked. */
  get aliveAt(): number {
    return Math.max(this.heardAt, this.host.now() - NOTICED_WITHIN);
  }

  /** Returns why the stream cannot be read on, if so. Only a new connection brings the router's table again. */
  push(chunk: Buffer): string | undefined {
    const { bytes } = this;
    const time = this.host.now();
    this.heardAt = time;
    bytes.push(chunk);
    while (bytes.hasHeader()) {
      const { view, at, offset } = bytes;
      const fault = versionFault(view, at) ?? headerFault(view, at);
      if (fault !== undefined) {
        this.open?.connection.log.report('skipped_bytes', offset, bytes.filled - at, fault);
        return `at byte ${offset}, ${fault}`;
      }
      if (bytes.messageEnd() > bytes.filled) break;
      this.open ??= this.connect();
      bytes.at = bytes.messageEnd();
      this.open.connection.heard(time);
      this.open.station.decode(view, at, bytes.at, time, offset);
    }
    return undefined;
  }

  close(reason: string, isFault: boolean, lostAt?: number): void {
    if (this.open) this.open.connection.close(reason, lostAt);
    else if (isFault) this.host.warn(`closed the BMP connection from ${this.address}: ${reason}`);
  }

  /** A router keeps its first name. As a new collector, it would have its whole table trusted, with any hijack in it. */
  private routerName(systemName: string): string {
    const { address } = this;
    const given = systemName ? `${systemName}@${address}` : address;
    const routers = this.options.knownCollectors().map((collector) => collector.split('/')[0]);
    const kept = routers.findLast((router) => router.split('@').at(-1) === address);
    if (kept === undefined || routers.includes(given)) return given;
    if (systemName)
      this.host.warn(
        `the router at ${address} now calls itself ${systemName}; it keeps its filters and the name ${kept}`,
      );
    return kept;
  }

  private connect(): { connection: Connection; station: Station } {
    const { address, lostAt } = this;
    const { view } = this.options;
    const start = this.host.now();
    const connection = this.host.connect(`bmp://${address}`, 'bmp', (time) => {
      station.advance(time);
      const advice = time - start >= VIEW_WAIT && station.advice(time - VIEW_WAIT);
      if (advice) connection.log.caveats.add(advice);
    });
    const routerName = (name: string): string => this.routerName(name);
    const station = new Station(connection.log, { view, routerName, isRecorded: false, lostAt });
    return { connection, station };
  }
}

/** Takes BMP connections from routers: one from each allowed address. */
export class BmpListener implements LiveFeed {
  private readonly server: Server = createServer((socket) => this.accept(socket));
  private readonly routers = new Map<string, { socket: Socket; end(reason: string, hasVanished?: boolean): void }>();
  /** By address, since when a router that vanished without closing its connection may have been away. */
  private readonly lostAt = new Map<string, number>();

  constructor(
    private readonly options: BmpListenerOptions,
    private readonly host: FeedHost,
  ) {}

  listen(endpoint: Endpoint): Promise<Endpoint> {
    return listen(this.server, endpoint, 'BMP');
  }

  close(): void {
    this.server.close();
    for (const { end } of this.routers.values()) end('the monitor stopped');
  }

  private refusal(address: string): string | undefined {
    const { allowed, maxConnections } = this.options;
    if (address === '') return 'it was closed at once';
    const host = parsePrefix(address);
    if (!allowed.some((prefix) => contains(prefix, host))) return `to take it, add --bmp-allow ${address}`;
    if (this.routers.has(address) || this.routers.size < maxConnections) return undefined;
    return `${maxConnections} routers are connected already; raise --bmp-max-connections`;
  }

  private accept(socket: Socket): void {
    const { host, routers } = this;
    const address = (socket.remoteAddress ?? '').replace(/^::ffff:(?=\d+\.)|%.*$/g, '');
    const refusal = this.refusal(address);
    if (refusal !== undefined) {
      socket.destroy();
      host.warn(`refused a BMP connection from ${address || 'an unknown address'}: ${refusal}`);
      return;
    }
    // A router that has restarted connects again before its old connection is known to be dead.
    routers.get(address)?.end('the router connected again', true);
    const stream = new RouterStream(address, this.options, host, this.lostAt.get(address));
    let isOpen = true;
    const finish = (reason: string, isFault: boolean, lostAt?: number): void => {
      if (!isOpen) return;
      isOpen = false;
      stream.close(reason, isFault, lostAt);
      if (lostAt === undefined) this.lostAt.delete(address);
      else this.lostAt.set(address, lostAt);
    };
    const hangUp = (): void => {
      socket.destroy();
      if (routers.get(address)?.socket === socket) routers.delete(address);
    };
    const end = (reason: string, hasVanished = false): void => {
      hangUp();
      host.deliver(() => finish(reason, false, hasVanished ? stream.aliveAt : undefined));
    };
    routers.set(address, { socket, end });
    socket.setKeepAlive(true, KEEPALIVE_MS);
    socket.on('error', (error) => end(error.message, true)).on('close', () => end('the router closed it'));
    socket.on('data', (chunk: Buffer) =>
      host.deliver(() => {
        const fault = isOpen ? stream.push(chunk) : undefined;
        if (fault === undefined) return;
        hangUp();
        finish(fault, true);
      }),
    );
  }
}
