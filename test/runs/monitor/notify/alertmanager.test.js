import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { daemon, freePort, until } from '../../../support/daemons.js';
import { tempDir } from '../../../support/data.js';
import { hasTool } from '../../../support/tools.js';
import { alertOf, END, httpServer, Post, START } from './rig.js';

const PROGRAM = 'prometheus-alertmanager';

/** It passes what it is told on to a receiver of ours. It forgets all when it is started again. */
async function alertmanager() {
  const [folder, port, receiver] = [tempDir(), await freePort(), await httpServer()];
  const config = {
    route: { receiver: 'test', group_by: ['...'], group_wait: '0s', group_interval: '100ms' },
    receivers: [{ name: 'test', webhook_configs: [{ url: receiver.url }] }],
  };
  writeFileSync(join(folder, 'config.yml'), JSON.stringify(config));
  const url = `http://127.0.0.1:${port}`;
  const flags = [
    '--config.file=config.yml',
    '--storage.path=.',
    `--web.listen-address=127.0.0.1:${port}`,
    '--cluster.listen-address=',
  ];
  const start = async () => {
    const running = daemon(PROGRAM, flags, folder);
    onTestFinished(running.stop);
    await until(
      () => running.output,
      () =>
        fetch(`${url}/-/ready`).then(
          ({ ok }) => ok,
          () => false,
        ),
    );
    return running;
  };
  return {
    url,
    start,
    running: await start(),
    firing: async () => (await fetch(`${url}/api/v2/alerts`)).json(),
    passedOn: (status) => until(status, () => receiver.taken.find((body) => body.status === status)?.alerts[0]),
  };
}

describe.runIf(hasTool(PROGRAM))('a real Alertmanager', () => {
  it('passes on an alert and its end', async () => {
    const { url, firing, passedOn } = await alertmanager();
    const post = new Post([{ to: 'alertmanager', url }]);
    await post.drained(alertOf('a', 'open', { text: '{{ .Name }} <b>', url: 'https://bgp.example.net/a' }));
    const labels = { alertname: 'wrong_origin', service: 'bgptrace', severity: 'critical', alert_id: 'a' };
    expect(await passedOn('firing')).toMatchObject({
      labels,
      startsAt: START,
      generatorURL: 'https://bgp.example.net/a',
      annotations: { description: '{{ .Name }} <b>', prefix: '198.51.100.0/24' },
    });
    await post.drained(alertOf('a', 'close'));
    expect(await passedOn('resolved')).toMatchObject({
      labels,
      endsAt: END,
      annotations: { description: 'It is over.' },
    });
    expect([await firing(), post.warnings]).toEqual([[], []]);
  });

  it('keeps no ghost when the severity changes, and takes odd alerts', async () => {
    const { url, firing } = await alertmanager();
    const post = new Post([{ to: 'alertmanager', url: `${url}/api/v2/alerts/` }]);
    const after = async (...alerts) => {
      await post.drained(...alerts);
      return (await firing()).map(({ labels }) => labels.severity);
    };
    for (const [i, severity] of ['warning', 'critical', 'warning', 'warning'].entries())
      expect(await after(alertOf('a', i === 0 ? 'open' : 'update', { severity, prefix: `10.${i}.0.0/16` }))).toEqual([
        severity,
      ]);
    expect(await after(alertOf('a', 'close', { severity: 'info' }))).toEqual([]);
    const odd = { severity: undefined, url: undefined, prefix: null, as_path: null, start: '2099-01-01T00:00:00Z' };
    expect(await after(alertOf('b', 'open', odd))).toEqual(['warning']);
    expect(await after(alertOf('b', 'close', { ...odd, end: odd.start }))).toEqual([]);
    expect(post.warnings).toEqual([]);
  });

  it('is reminded of what is open, after its restart and after ours', async () => {
    const { url, firing, running, start } = await alertmanager();
    const destinations = [{ to: 'alertmanager', url }];
    const post = new Post(destinations, { remindEveryMs: 50 });
    await post.drained(alertOf('open'), alertOf('over'), alertOf('over', 'close'));
    await post.stop();
    post.start(destinations);
    await running.stop();
    await start();
    await until('the reminder', async () => (await firing()).length > 0);
    expect((await firing()).map(({ labels }) => labels.alert_id)).toEqual(['open']);
  });
});
