import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { monitor } from '../../../src/runs/monitor/monitor.js';
import { initiation, message, peer } from '../../formats/bmp/messages.js';
import { classesIn, query } from '../../support/run.js';
import { HIJACKED, hijack, inShort, neighbour, Rig, routeAlerts, T, table, WATCHED, webhookServer } from './rig.js';

const OPEN = `open ${HIJACKED}`;

describe('a monitor of BMP', () => {
  it('makes one alert of a hijack at many peers, and updates it as it spreads', async () => {
    const peers = [2, 3, 4].map((host) => peer({ ip: `192.0.2.${host}` }));
    const rig = await Rig.bmp();
    const router = await rig.routerWith(peers.flatMap((one) => table(one)));
    for (const one of peers) await router.send(one.announce(HIJACKED, [64501, 64666]));
    await router.send(...peers.map((one) => one.withdraw(HIJACKED)));
    expect(await rig.expectAlerts(3)).toEqual([OPEN, `update ${HIJACKED}`, `close ${HIJACKED} withdrawn`]);
    expect(routeAlerts(rig.alerts).map(({ peers }) => peers)).toEqual([1, 2, 3]);
    expect(new Set(routeAlerts(rig.alerts).map(({ id }) => id)).size).toBe(1);
  });

  it('alerts for a route that came and went at once', async () => {
    const rig = await Rig.bmp();
    await rig.routerWith([...table(), hijack, neighbour.withdraw(HIJACKED)]);
    expect(await rig.expectAlerts(2)).toEqual([OPEN, `close ${HIJACKED} withdrawn`]);
  });

  it('takes a lost connection for a gap, and the next table for a snapshot', async () => {
    const rig = await Rig.bmp();
    const first = await rig.routerWith([...table(), hijack]);
    await rig.pass(60);
    first.socket.destroy();
    await rig.until('the loss', () => rig.warnings.some((text) => text.includes('gap')));
    await rig.pass();
    // Two hours would admit the route, if they counted.
    await rig.pass(7200);
    expect((await rig.metrics())['input_up{input="bmp://127.0.0.1"}']).toBe(0);
    await rig.routerWith(table(neighbour, hijack));
    await rig.pass(60);
    await rig.stop();
    expect(inShort(rig.alerts)).toEqual([OPEN]);
    expect(classesIn(rig.db)).toEqual({ table_exchange: 5, new: 1 });
    expect(query(rig.db, 'SELECT start, end FROM gaps')).toEqual([{ start: T + 60, end: T + 7260 }]);
    expect(query(rig.db, 'SELECT * FROM transfers')).toEqual([]);
  });

  it('counts updates by class in the metrics once, across checkpoints', async () => {
    const rig = await Rig.bmp({ checkpointEvery: 0.001 });
    await rig.routerWith([...table(), hijack, hijack]);
    for (let i = 0; i < 12; i++) await rig.pass(40);
    await rig.until('the classes', async () => (await rig.metrics())['updates_total{class="duplicate"}'] > 0);
    expect(await rig.metrics()).toMatchObject({
      'updates_total{class="table_exchange"}': 2,
      'updates_total{class="duplicate"}': 1,
      'open_alerts{kind="rejected_route"}': 1,
      'input_age_seconds{input="bmp://127.0.0.1"}': 480,
    });
  });

  it('closes only the connection that sends a bad message', async () => {
    const rig = await Rig.bmp();
    const good = await rig.routerWith(table());
    const huge = Buffer.of(3, 0x7f, 0, 0, 0, 0);
    for (const [i, bytes] of [huge, message(4, Buffer.alloc(0), 4), Buffer.from('GET / HTTP/1.1\r\n')].entries()) {
      const bad = await rig.router(`127.0.0.${10 + i}`);
      bad.socket.write(bytes);
      await bad.closed;
    }
    await good.send(neighbour.raw(0, Buffer.alloc(30)), hijack);
    expect(await rig.expectAlerts(1)).toEqual([OPEN]);
    for (const cause of ['past the limit', 'BMP version 4', 'no BMP message', 'no whole UPDATE'])
      expect(rig.warnings.join('\n')).toContain(cause);
  });

  it('takes only allowed routers, only so many, and only the latest connection of each', async () => {
    const rig = await Rig.bmp({ bmpAllow: ['127.0.0.0/30'], bmpMaxConnections: 1 });
    await (await rig.router('127.0.0.5')).closed;
    const first = await rig.routerWith([]);
    await (await rig.router('127.0.0.2')).closed;
    await rig.routerWith([]);
    await first.closed;
    expect(rig.warnings).toEqual(
      ['--bmp-allow 127.0.0.5', '--bmp-max-connections', 'connected again'].map((text) =>
        expect.stringContaining(text),
      ),
    );
  });

  it('reads on while the webhook hangs, keeps its alerts for the next run, and keeps its URL secret', async () => {
    const hook = await webhookServer(() => undefined);
    const rig = await Rig.bmp({ webhook: `http://user:secret@${hook.host}/secret?key=secret` });
    const router = await rig.routerWith([...table(), hijack]);
    await rig.until('a request', () => hook.requests.length > 0);
    await router.send(neighbour.withdraw(HIJACKED));
    await rig.expectAlerts(2);
    await rig.stop();
    const statuses = [500];
    hook.status = () => statuses.shift() ?? 200;
    await rig.start();
    await rig.until('the alerts', () => hook.delivered.length === rig.alerts.length);
    await rig.stop();
    expect(hook.delivered).toEqual(rig.alerts);
    expect(hook.requests[0].headers.authorization).toBe(`Basic ${btoa('user:secret')}`);
    expect(rig.warnings.join()).toContain('status 500');
    const files = readdirSync(dirname(rig.db), { recursive: true, withFileTypes: true }).filter((entry) =>
      entry.isFile(),
    );
    const written = files.map((entry) => readFileSync(join(entry.parentPath, entry.name), 'latin1'));
    expect([...written, ...rig.warnings, ...rig.notices].filter((text) => text.includes('secret'))).toEqual([]);
  });

  it('says when a router sends only other views', async () => {
    const rig = await Rig.bmp();
    await (await rig.router()).send(initiation(), neighbour.with({ flags: 0x40 }).announce(WATCHED, [1]));
    await rig.pass(60);
    await rig.until('the advice', () => rig.warnings.join().includes('--bmp-view post-policy'));
  });

  it('keeps a second monitor out of its database', async () => {
    const rig = await Rig.bmp();
    await expect(monitor({ db: rig.db, bmp: '0' })).rejects.toMatchObject({ code: 'database_busy' });
  });

  it.each([
    [{}, 'say what to monitor'],
    [{ bmp: '192.0.2.1:11019' }, '--bmp-allow'],
    [{ bmp: '127.0.0.1' }, 'not an address and a port'],
    [{ bmp: '0', follow: '.' }, 'either files or live feeds'],
    [{ bmp: '0', webhook: 'ftp://secret' }, /^--webhook needs a URL that starts with https:\/\/ or http:\/\/$/],
    [{ follow: '.', verifier: 'dns' }, 'needs --bmp'],
    [{ bmp: '0', reloadCommand: 'true' }, '--filter-file'],
  ])('refuses %j', async (settings, cause) => {
    await expect(monitor({ ...new Rig().settings, ...settings })).rejects.toThrow(cause);
  });
});
