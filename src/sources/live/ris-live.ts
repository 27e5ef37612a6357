import WebSocket from 'ws';
import { BgptraceError } from '../../base/errors.js';
import { Delivery } from '../../formats/text/delivery.js';
import { isObject } from '../../formats/text/fields.js';
import { parseObject, parseValue } from '../../formats/text/formats.js';
import { risErrorText } from '../../formats/text/ris-live.js';
import { transferErrorOf } from '../archive/transport.js';
import { throughProxy } from '../archive/tunnel.js';
import { Backoff } from './backoff.js';
import type { Connection, FeedHost, LiveFeed } from './feed.js';
import { type RisTargets, Subscriptions } from './ris-subscriptions.js';

export interface RisLiveOptions {
  url: URL;
  /** A connection that is silent for this long after a ping is dead. */
  pingMs?: number;
  firstRetryMs?: number;
}

const PING_MS = 40_000;
/** Some peer of RIS changes its state every few seconds, so a feed with nothing but pongs for so long has stalled. */
const MOST_IDLE_PINGS = 15;
/** The service drops a client that sends subscriptions too fast. */
const SUBSCRIPTION_MS = 200;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 120_000;
/** After a connection that lasted this long, the next failure is a first one again. */
const STABLE_MS = 60_000;
const MAX_MESSAGE = 4 << 20;
const SOCKET_OPTIONS = { includeRaw: true, acknowledge: true };

/** Reads from RIS Live what `retarget` names, and connects again whenever the connection ends. */
export class RisLiveClient implements LiveFeed {
  private readonly name: string;
  private readonly backoff: Backoff;
  private readonly subscriptions: Subscriptions;
  private socket: WebSocket | undefined;
  private retry: NodeJS.Timeout | undefined;
  private end: ((reason: string) => void) | undefined;
  private isClosed = false;
  /** Its last connection ended for want of anything but answers, and nothing else has come since. */
  private isSilent = false;

  constructor(
    private readonly options: RisLiveOptions,
    private readonly host: FeedHost,
  ) {
    const { url, pingMs = PING_MS, firstRetryMs = FIRST_RETRY_MS } = options;
    this.name = url.origin;
    this.backoff = new Backoff(firstRetryMs, LONGEST_RETRY_MS);
    const timing = { firstRetryMs, longestRetryMs: LONGEST_RETRY_MS, answerMs: 2 * pingMs };
    this.subscriptions = new Subscriptions(timing, (what, why) =>
      host.warn(`${this.name} refused the subscription to ${what}, which will be tried again: ${why}`),
    );
    this.connect();
  }

  /** It is down until it has accepted a subscription. */
  get state(): 'up' | 'down' | 'silent' {
    if (this.isSilent) return 'silent';
    return this.socket?.readyState === WebSocket.OPEN && this.subscriptions.isAnyAccepted ? 'up' : 'down';
  }

  retarget(targets: RisTargets): void {
    this.subscriptions.retarget(targets);
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.retry);
    this.end?.('the monitor stopped');
  }

  private connect(): void {
    const { host, name } = this;
    const { url, pingMs = PING_MS } = this.options;
    const ending = new AbortController();
    const route = throughProxy(url, pingMs, ending.signal);
    const socket = new WebSocket(url, { handshakeTimeout: pingMs, maxPayload: MAX_MESSAGE, ...route });
    const began = performance.now();
    const timers: NodeJS.Timeout[] = [];
    let messages: Messages | undefined;
    let awaitsAnswer = false;
    const end = (reason: string): void => {
      if (this.socket !== socket) return;
      this.socket = undefined;
      socket.terminate();
      ending.abort();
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
      else if (messages && ++messages.idlePings > MOST_IDLE_PINGS) {
        this.isSilent = true;
        end('it answers pings, but sends nothing else');
      } else socket.send(JSON.stringify({ type: 'ping' }));
      awaitsAnswer = true;
    };
    this.socket = socket;
    this.end = end;
    socket
      .on('error', (error) => end(transferErrorOf(error).message))
      .on('close', (code) => end(`it was closed with code ${code}`));
    socket.on('open', () => {
      host.deliver(() => {
        messages = new Messages(host.connect(name, 'text'), host, this.subscriptions);
      });
      timers.push(setInterval(ping, pingMs), this.subscribe(socket));
    });
    socket.on('message', (data: Buffer) => {
      awaitsAnswer = false;
      if (this.socket === socket) host.deliver(() => messages?.take(data));
      if (messages?.hasHeard) this.isSilent = false;
    });
  }

  private subscribe(socket: WebSocket): NodeJS.Timeout {
    const sendNext = (): void => {
      for (const { type, filter } of this.subscriptions.next()) {
        const data = type === 'ris_subscribe' ? { ...filter, socketOptions: SOCKET_OPTIONS } : filter;
        socket.send(JSON.stringify({ type, data }));
      }
    };
    this.subscriptions.restart();
    sendNext();
    return setInterval(sendNext, SUBSCRIPTION_MS);
  }
}

/** The messages of one connection. One that cannot be read is damage, and the next is read as usual. */
class Messages {
  /** Pings since the last message of the feed itself. */
  idlePings = 0;
  hasHeard = false;
  private readonly delivery: Delivery;
  private offset = 0;

  constructor(
    readonly connection: Connection,
    private readonly host: FeedHost,
    private readonly subscriptions: Subscriptions,
  ) {
    this.delivery = new Delivery(connection.log);
  }

  take(data: Buffer): void {
    const { log } = this.connection;
    const { offset } = this;
    const time = this.host.now();
    this.offset += data.length;
    let parsed: ReturnType<typeof parseObject>;
    try {
      const value = parseValue(data.toString());
      if (isObject(value) && this.settles(value, time)) return;
      parsed = parseObject(value);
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

  /** Whether it is only an answer to us. Answers and errors are no sign that routes are flowing. */
  private settles({ type, data }: Record<string, unknown>, time: number): boolean {
    if (type === 'ris_error') return this.subscriptions.failed(risErrorText(data));
    if (type === 'ris_subscribe_ok') this.subscriptions.accepted(data);
    if (type === 'ris_message') {
      this.connection.heard(time);
      this.idlePings = 0;
      this.hasHeard = true;
    }
    return type === 'ris_subscribe_ok' || type === 'ris_unsubscribe_ok' || type === 'pong';
  }
}
