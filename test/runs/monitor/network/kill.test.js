import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { DAY, HOUR } from '../../../../src/base/time.js';
import { until } from '../../../support/daemons.js';
import { tempDir } from '../../../support/data.js';
import { start, tempFile } from '../../../support/run.js';
import { httpServer, smtpServer } from '../notify/rig.js';
import { hijack, neighbour, table, WATCHED } from '../rig.js';
import { imitation } from '../ris-imitation.js';
import { CALM, NETWORK, NetworkRig, OURS, RIS_PEERS } from './rig.js';

const SCRIPT = fileURLToPath(new URL('fast-monitor.js', import.meta.url));

/** It makes a checkpoint only when it is stopped. */
class KilledRig extends NetworkRig {
  timeFile = join(tempDir(), 'time');
  running = new Promise(() => {});

  async start() {
    const connections = this.service?.clients.length;
    const settings = { ...this.settings, timeFile: this.timeFile, checkpointEvery: DAY };
    this.writeTime();
    this.child = spawn(process.execPath, [SCRIPT, JSON.stringify(settings)], { env: { ...process.env, ...this.env } });
    this.ended = once(this.child, 'close');
    this.notices = [];
    createInterface(this.child.stdout).on('line', (line) => this.alerts.push(JSON.parse(line)));
    createInterface(this.child.stderr).on('line', (line) => this.notices.push(line));
    const portOf = async (pattern) => (await this.until(pattern, () => pattern.exec(this.notices.join('\n'))))[1];
    this.metricsPort = await portOf(/metrics at .*:(\d+)/);
    if (settings.bmp) this.port = Number(await portOf(/BMP on .*:(\d+)/));
    if (this.service) await this.subscribed(connections);
    return this;
  }

  async stop(signal = 'SIGTERM') {
    this.child.kill(signal);
    await this.ended;
  }

  /** Each scrape is a turn of its event loop, and the pauses let its ticks come between them. */
  async pass(seconds = 0) {
    this.time += seconds;
    this.writeTime();
    for (let turn = 0; turn < 5; turn++) await this.metrics().then(() => sleep(20));
  }

  writeTime() {
    writeFileSync(`${this.timeFile}.new`, String(this.time));
    renameSync(`${this.timeFile}.new`, this.timeFile);
  }
}

it('loses and doubles no alert at any destination, though RIS Live repeats nothing', async () => {
  const HTTP = ['slack', 'discord', 'teams', 'alertmanager', 'webhook'];
  const [service, smtp, plain, ...hooks] = await Promise.all([
    imitation(),
    smtpServer(),
    httpServer(),
    ...HTTP.map(() => httpServer()),
  ]);
  const notify = [
    ...HTTP.map((to) => ({ to, url_env: to })),
    { to: 'email', url_env: 'email', from: 'a@example.net', recipients: ['b@example.net'] },
  ];
  const rig = new KilledRig({ risLive: true, risLiveUrl: service.url, webhook: plain.url }, { ...NETWORK, notify });
  rig.service = service;
  rig.env = { email: `smtp://127.0.0.1:${smtp.port}`, ...Object.fromEntries(HTTP.map((to, i) => [to, hooks[i].url])) };
  let mails = 0;
  const setWorking = (isWorking) => {
    for (const hook of [plain, ...hooks]) hook.answer = () => (isWorking ? 200 : 503);
    smtp.answer = (done) => {
      mails += Number(isWorking);
      done(isWorking ? null : Object.assign(new Error('later'), { responseCode: 451 }));
    };
  };
  // Alertmanager must be told of an open alert again and again, and knows it by its labels.
  const toldToAlertmanager = () =>
    new Set(
      hooks[3].taken
        .flat()
        .map(({ labels, endsAt }) => JSON.stringify([labels, Date.parse(endsAt) < 1000 * rig.time + 1000])),
    ).size;
  const expectEverywhere = async (count) => {
    const isSent = async () =>
      Object.entries(await rig.metrics()).every(([name, value]) => !name.includes('waiting') || value === 0);
    await rig.until('the outboxes', isSent);
    const others = [plain, ...hooks.toSpliced(3, 1)].map(({ taken }) => taken.length);
    expect([...others, mails, toldToAlertmanager(), rig.alerts.length]).toEqual(Array(8).fill(count));
  };
  const crash = () => rig.stop('SIGKILL').then(() => rig.start());
  const [first, second] = RIS_PEERS;
  setWorking(true);
  await rig.start();
  await rig.announce(OURS, [64501, 64500]);
  await rig.announce(OURS, [64666], [first]);
  await rig.pass(1);
  await expectEverywhere(1);
  await rig.stop();
  await rig.start();

  // The checkpoint has the first hijack, which ends, and lacks the second.
  await rig.announce(OURS, [64501, 64500], [first]);
  await rig.announce(OURS, [64667], [second]);
  await rig.pass(CALM + 2);
  await expectEverywhere(3);
  await crash();
  await rig.pass(HOUR);
  await rig.stop();
  await rig.start();
  await rig.pass(HOUR);
  await expectEverywhere(3);

  setWorking(false);
  await rig.withdraw(OURS, [second]);
  await rig.pass(CALM + 2);
  await rig.stop('SIGKILL');
  setWorking(true);
  await rig.start();
  await rig.pass(HOUR);
  await expectEverywhere(4);
  expect(rig.alerts.map((alert) => `${alert.state} ${alert.origin_asn}`)).toEqual([
    'open 64666',
    'open 64667',
    'close 64666',
    'close 64667',
  ]);
});

it("ends what a router's new table no longer shows, though the checkpoint never had it", async () => {
  const other = neighbour.with({ ip: '192.0.2.3' });
  const rig = await new KilledRig({ bmp: '0' }, { asns: [64510], prefixes: [WATCHED, '10.0.0.0/16'] }).start();
  await rig.routerWith([...table(), ...table(other)]);
  await rig.stop();
  await rig.start();
  await rig.routerWith([...table(neighbour, hijack), ...table(other), other.down()]);
  expect(await rig.saidAfter(CALM)).toEqual(['open wrong_origin', 'open session_down']);
  await rig.stop('SIGKILL');
  await rig.start();
  await rig.routerWith([...table(), ...table(other)]);
  expect((await rig.saidAfter(HOUR)).sort()).toEqual(['close session_down', 'close wrong_origin']);
});

it('does not take a feed that was well before a kill to have been down', async () => {
  const rig = await new KilledRig({ bmp: '0' }, { ...NETWORK, thresholds: { lost_for: '10s' } }).start();
  await rig.pass(2);
  await rig.routerWith(table());
  await rig.stop();
  for (const lasted of [0, 17]) {
    await rig.start();
    await rig.pass(2);
    await rig.routerWith(table());
    await rig.pass(lasted);
    await rig.stop('SIGKILL');
    rig.time += 17;
  }
  await rig.start();
  await rig.pass(2);
  await rig.routerWith(table());
  await rig.pass(HOUR);
  expect(rig.alerts.filter(({ kind }) => kind === 'feed_down')).toEqual([]);
});

it('reads the file again on SIGHUP', async () => {
  const network = tempFile(JSON.stringify(NETWORK), 'network.yml');
  const { child, done } = start(['monitor', '--network', network, '--bmp', '0', '--db', join(tempDir(), 'live.db')]);
  onTestFinished(() => child.kill('SIGKILL'));
  let said = '';
  child.stderr.on('data', (bytes) => {
    said += bytes;
  });
  await until('the start', () => said.includes('Listening'));
  child.kill('SIGHUP');
  await until('the reload', () => said.includes('file again'));
  child.kill();
  expect((await done).status).toBe(0);
});
