/** A monitor in this process, with a clock that the test moves, and the servers and routers around it. */
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { monitor } from '../../../src/runs/monitor/monitor.js';
import { initiation, peer } from '../../formats/bmp/messages.js';
import { until } from '../../support/daemons.js';
import { tempDir } from '../../support/data.js';

export const T = 1_700_000_000;
export const WATCHED = '198.51.100.0/24';
export const HIJACKED = '198.51.100.0/25';
export const neighbour = peer();
export const hijack = neighbour.announce(HIJACKED, [64501, 64666]);

export const table = (one = neighbour, ...more) => [
  one.up(),
  one.announce([WATCHED, '10.0.0.0/16'], [64501, 64510]),
  ...more,
  one.endOfRib(),
  one.endOfRib(true),
];

export const routeAlerts = (alerts) => alerts.filter(({ kind }) => kind === 'rejected_route');
export const inShort = (alerts) =>
  routeAlerts(alerts).map(({ state, prefix, reason }) => [state, prefix, reason ?? []].flat().join(' '));

export class Rig {
  alerts = [];
  notices = [];
  warnings = [];
  ticks = 0;
  /** How far the system clock is from `time`, which is the true time. */
  clockError = 0;
  boot = { id: 'first', time: T - 86_400 };
  slept = 0;

  constructor(settings = {}) {
    this.time = T;
    this.settings = { db: join(tempDir(), 'live.db'), watch: [WATCHED], metrics: '0', ...settings };
    this.db = this.settings.db;
    onTestFinished(() => this.stop());
  }

  static async bmp(settings) {
    return new Rig({ bmp: '0', ...settings }).start();
  }

  async start() {
    this.controller = new AbortController();
    this.notices = [];
    this.running = monitor({
      ...this.settings,
      signal: this.controller.signal,
      clock: {
        wall: () => this.time + this.clockError,
        steady: () => this.time - T - this.slept,
        uptime: () => this.time - this.boot.time,
        bootId: () => this.boot.id,
        nextTick: () => sleep(5, this.ticks++),
      },
      onAlert: this.settings.onAlert ?? ((alert) => this.alerts.push(alert)),
      onNotice: (message) => this.notices.push(message),
      onWarning: (message) => this.warnings.push(message),
    });
    const portOf = async (pattern) =>
      Number((await this.until(pattern, () => pattern.exec(this.notices.join('\n'))))[1]);
    this.metricsPort = await portOf(/metrics at .*:(\d+)/);
    if (this.settings.bmp) this.port = await portOf(/BMP on .*:(\d+)/);
    return this;
  }

  async stop() {
    this.controller?.abort();
    await this.running;
  }

  /** Fails at once if the monitor does. */
  until(what, check) {
    const waiting = until(() => `${what}; ${JSON.stringify([this.alerts, this.warnings])}`, check, 30);
    return Promise.race([waiting, this.running.then(() => waiting)]);
  }

  async metrics() {
    const text = await (await fetch(`http://127.0.0.1:${this.metricsPort}/metrics`)).text();
    return Object.fromEntries(
      [...text.matchAll(/^bgptrace_(\S+) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]),
    );
  }

  /** Waits until the monitor has looked at the clock, and so at all that came before. */
  async pass(seconds = 0) {
    this.time += seconds;
    const ticks = this.ticks + 3;
    await this.until('the clock', () => this.ticks >= ticks);
  }

  async expectAlerts(count) {
    await this.until(`${count} alerts`, () => routeAlerts(this.alerts).length >= count);
    await this.pass();
    return inShort(this.alerts);
  }

  /** A router whose `send` returns once the monitor has read the messages. */
  async router(localAddress = '127.0.0.1') {
    const socket = connect({ host: '127.0.0.1', port: this.port, localAddress }).on('error', () => {});
    const closed = new Promise((resolve) => socket.resume().on('close', resolve));
    onTestFinished(() => socket.destroy());
    const heard = async () => (await this.metrics())[`input_messages_total{input="bmp://${localAddress}"}`] ?? 0;
    const send = async (...messages) => {
      const total = (await heard()) + messages.length;
      socket.write(Buffer.concat(messages));
      await this.until('the messages to be read', async () => (await heard()) >= total);
      await this.pass();
    };
    return { socket, closed, send };
  }

  async routerWith(messages, address) {
    const router = await this.router(address);
    await router.send(initiation(), ...messages);
    return router;
  }
}

/** `status` gives the answer to each request; with none, the request hangs. */
export async function webhookServer(status = () => 200) {
  const hook = { requests: [], delivered: [], status };
  const server = createServer(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()));
    hook.requests.push({ url: request.url, headers: request.headers, body });
    const code = hook.status(body);
    if (code === 200) hook.delivered.push(body);
    if (code) response.writeHead(code, { location: '/elsewhere' }).end();
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  hook.host = `127.0.0.1:${server.address().port}`;
  hook.url = `http://${hook.host}/hook`;
  return hook;
}
