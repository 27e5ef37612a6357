import WebSocket from 'ws';
import { BgptraceError } from '../../base/errors.js';
import { Delivery } from '../../formats/text/delivery.js';
import { parseJson } from '../../formats/text/formats.js';
import { Backoff } from './backoff.js';
import type { Connection, FeedHost, LiveFeed } from './feed.js';

export interface RisLiveOptions {
  url: URL;
  /** What to subscribe to. The list of prefixes may grow. */
  prefixes: readonly string[];
  originAsns: number[];
  /** A connection that is silent for this long after a ping is dead. */
  pingMs?: number;
  firstRetryMs?: number;
}

const PING_MS = 40_000;
const SUBSCRIPTION_MS = 200;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 120_000;
/** After a connection that lasted this long, the next failure is a first one again. */
const STABLE_MS = 60_000;
const MAX_MESSAGE = 4 << 20;
const SOCKET_OPTIONS = { includeRaw: true, acknowledge: true };

/** Reads RIS Live, and connects again whenever the connection ends. */
export class RisLiveClient implements LiveFeed {
  private readonly name: string;
  private readonly backoff: Backoff;
  private socket: WebSocket | undefined;
  private retry: NodeJS.Timeout | undefined;
  private end: ((reason: string) => void) | undefined;
  private isClosed = false;

  constructor(
    private readonly options: RisLiveOptions,
    private readonly host: FeedHost,
  ) {
    this.name = options.url.origin;
    this.backoff = new Backoff(options.firstRetryMs ?? FIRST_RETRY_MS, LONGEST_RETRY_MS);
    this.connect();
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.retry);
    this.end?.('the monitor stopped');
  }

  private connect(): void {
    const { host, name } = this;
    const { url, pingMs = PING_MS } = this.options;
    const socket = new WebSocket(url, { handshakeTimeout: pingMs, maxPayload: MAX_MESSAGE });
    const began = performance.now();
    const timers: NodeJS.Timeout[] = [];
    let messages: Messages | undefined;
    let awaitsAnswer = false;
    const end = (reason: string): void => {
      if (this.socket !== socket) return;
      this.socket = undefined;
      socket.terminate();
      for (const timer of timers) clearInterval(timer);
      host.deliver(() => {
        if (messages) messages.connection.close(reason);
        else if (!this.isClosed) host.warn(`cannot connect to ${name}, and will try again: ${reason}`);
      });
      if (performance.now() - began >= STABLE_MS) this.backoff.reset();
      if (!this.isClosed) this.retry = setTimeout(() => this.connect(), this.backoff.nextMs());
    };
    const ping = (): void => {
      if (awaitsAnswer) end('it did not answer a ping');
      else socket.send(JSON.stringify({ type: 'ping' }));
      awaitsAnswer = true;
    };
    this.socket = socket;
    this.end = end;
    socket.on('error', (error) => end(error.message)).on('close', (code) => end(`it was closed with code ${code}`));
    socket.on('open', () => {
      host.deliver(() => {
        messages = new Messages(host.connect(name, 'text'), host);
      });
      timers.push(setInterval(ping, pingMs), this.subscribe(socket));
    });
    socket.on('message', (data: Buffer) => {
      awaitsAnswer = false;
      if (this.socket === socket) host.deliver(() => messages?.take(data));
    });
  }

  /** Sends one subscription at a time, since the service drops a client that sends them too fast. */
  private subscribe(socket: WebSocket): NodeJS.Timeout {
    const { prefixes, originAsns } = this.options;
    const first = [{ type: 'RIS_PEER_STATE' }, ...originAsns.map((asn) => ({ path: `${asn}$` }))];
    let sent = 0;
    const sendNext = (): void => {
      const prefix = prefixes[sent - first.length];
      const filter = first[sent] ?? (prefix && { prefix, moreSpecific: true, lessSpecific: true });
      if (!filter) return;
      sent++;
      socket.send(JSON.stringify({ type: 'ris_subscribe', data: { ...filter, socketOptions: SOCKET_OPTIONS } }));
    };
    sendNext();
    return setInterval(sendNext, SUBSCRIPTION_MS);
  }
}

/** The messages of one connection. One that cannot be read is damage, and the next is read as usual. */
class Messages {
  private readonly delivery: Delivery;
  private offset = 0;

  constructor(
    readonly connection: Connection,
    private readonly host: FeedHost,
  ) {
    this.delivery = new Delivery(connection.log);
  }

  take(data: Buffer): void {
    const { log } = this.connection;
    const { offset } = this;
    const time = this.host.now();
    this.offset += data.length;
    this.connection.heard(time);
    let parsed: ReturnType<typeof parseJson>;
    try {
      parsed = parseJson(data.toString());
    } catch (error) {
      if (!(error instanceof BgptraceError)) throw error;
      log.report('bad_line', offset, data.length, error.message);
      return;
    }
    if (parsed.caveat) log.caveats.add(parsed.caveat);
    for (const element of parsed.elements) {
      if (element.kind === 'rib') continue;
      element.source.time = time;
      if (element.source.collector !== undefined) log.selectCollector(element.source.collector);
      log.record(time, false);
      const fault = this.delivery.deliver(element, offset);
      if (fault !== undefined) log.report('bad_line', offset, data.length, fault);
    }
  }
}
