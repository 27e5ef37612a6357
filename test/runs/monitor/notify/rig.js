import { createServer } from 'node:http';
import { join } from 'node:path';
import { SMTPServer } from 'smtp-server';
import { onTestFinished } from 'vitest';
import { Journal } from '../../../../src/runs/monitor/journal.js';
import { Notifier } from '../../../../src/runs/monitor/notify/notifier.js';
import { outletsOf } from '../../../../src/runs/monitor/notify/outlets.js';
import { until } from '../../../support/daemons.js';
import { tempDir } from '../../../support/data.js';
import { listen } from '../../../support/proxy.js';

export const START = '2024-03-01T12:00:00Z';
export const END = '2024-03-01T12:05:00Z';
export const MAIL = { from: 'bgp@example.net', recipients: ['noc@example.net'] };

export const alertOf = (id, state = 'open', facts = {}) => ({
  id,
  state,
  kind: 'wrong_origin',
  severity: 'critical',
  start: START,
  end: state === 'close' ? END : null,
  prefix: '198.51.100.0/24',
  as_path: '64496 64511',
  text: state === 'close' ? 'It is over.' : 'AS64511 announces 198.51.100.0/24.',
  url: null,
  ...facts,
});

/** `answer` gives a status, or `[status, headers, text]`. With nothing, the request hangs. */
export async function httpServer(answer = () => 200) {
  const hook = { requests: [], taken: [], answer };
  const server = createServer(async (request, response) => {
    const text = Buffer.concat(await request.toArray()).toString();
    const body = JSON.parse(text);
    hook.requests.push({ url: request.url, headers: request.headers, text, body, at: performance.now() });
    const [status, headers, reply] = [hook.answer(body)].flat();
    if (status === 200) hook.taken.push(body);
    if (status) response.writeHead(status, headers).end(reply);
  });
  hook.url = `http://${await listen(server)}`;
  hook.heard = () => hook.taken.map(({ id, state }) => `${id} ${state}`);
  return hook;
}

/** `answer` gets the callback that ends each mail. */
export async function smtpServer(options = {}) {
  const smtp = { mails: [], logins: [], answer: (done) => done() };
  const server = new SMTPServer({
    authOptional: true,
    allowInsecureAuth: true,
    disableReverseLookup: true,
    disabledCommands: options.key ? [] : ['STARTTLS'],
    closeTimeout: 1,
    onAuth({ username, password }, { secure }, done) {
      smtp.logins.push({ username, password, secure });
      done(password === 'wrong-secret' ? new Error(`bad ${password}`) : null, { user: username });
    },
    async onData(stream, { envelope }, done) {
      const [head, ...body] = Buffer.concat(await stream.toArray())
        .toString()
        .split('\r\n\r\n');
      const lines = head.replace(/\r\n\s+/g, ' ').split('\r\n');
      const headers = Object.fromEntries(lines.map((line) => /^(.*?): (.*)$/.exec(line).slice(1)));
      smtp.mails.push({ headers, body: body.join('\r\n\r\n'), to: envelope.rcptTo.map(({ address }) => address) });
      smtp.answer(done);
    },
    ...options,
  }).on('error', () => {});
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  smtp.port = server.server.address().port;
  return smtp;
}

/** A notifier with its journal. A destination is written as in the file, but with its `url`. */
export class Post {
  db = join(tempDir(), 'live.db');
  warnings = [];
  open = new Map();

  constructor(destinations, options) {
    this.options = {
      warn: (text) => this.warnings.push(text),
      fail: (error) => this.warnings.push(error),
      firstRetryMs: 1,
      ...options,
    };
    this.start(destinations);
    onTestFinished(() => this.stop());
  }

  start(destinations) {
    this.journal = new Journal(this.db);
    this.notifier = new Notifier(this.journal, this.options);
    if (destinations) this.configure(destinations);
  }

  async stop() {
    await this.notifier.close();
    this.journal.close();
  }

  configure(destinations) {
    const full = destinations.map(({ url, to = 'webhook', name = to, ...rest }) => ({
      to,
      name,
      urlEnv: name,
      severity: 'info',
      ...rest,
    }));
    const env = Object.fromEntries(full.map(({ urlEnv }, i) => [urlEnv, destinations[i].url]));
    this.notifier.configure(
      outletsOf(full, env),
      [...this.open].map(([id, facts]) => ({ id, facts })),
    );
  }

  raise(...alerts) {
    this.journal.atomically(() => {
      for (const alert of alerts) this.notifier.post(alert);
    });
    for (const { id, state, ...facts } of alerts) {
      if (state === 'close') this.open.delete(id);
      else this.open.set(id, facts);
    }
    this.notifier.wake();
  }

  metric(name) {
    return this.notifier
      .metrics()
      .find((metric) => metric.name === `bgptrace_notify_${name}`)
      .read();
  }

  async drained(...alerts) {
    this.raise(...alerts);
    await until(
      () => `empty outboxes: ${this.warnings}`,
      () => Object.values(this.metric('waiting')).every((count) => count === 0),
    );
  }
}
