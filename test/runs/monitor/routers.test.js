import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freePort, until } from '../../support/daemons.js';
import { tempDir } from '../../support/data.js';
import { classesIn, query, start } from '../../support/run.js';
import { hasTool } from '../../support/tools.js';
import { HIJACKED, inShort, Rig, routeAlerts, WATCHED, webhookServer } from './rig.js';
import { ROUTES, startRouter } from './routers.js';

const SECOND = '198.51.100.128/25';

describe.skipIf(!['bird', 'gobgpd', '/usr/lib/frr/bgpd'].every(hasTool))('the monitor, with a real router', () => {
  it('FRR: shows true paths with local-as, though its mirror loses every message', { timeout: 120_000 }, async () => {
    const rig = await Rig.bmp({ watch: ['203.0.113.0/24'], checkpointEvery: 0.001 });
    const { birdc } = await startRouter('FRR', rig.port, { localAs: 64999, mirrorBytes: 1 });
    await rig.until('the notice', () => rig.warnings.join().includes('buffer-limit'));
    await rig.until('the table', () => classesIn(rig.db).table_exchange === ROUTES);
    await rig.pass(60);
    await birdc('enable noise');
    await rig.expectAlerts(1);
    expect(routeAlerts(rig.alerts)).toMatchObject([{ prefix: '203.0.113.0/24', as_path: '64501 64502' }]);
  });

  it.each(['FRR', 'GoBGP'])(
    '%s: alerts once, counts one reset, and outlasts kill -9',
    { timeout: 240_000 },
    async (kind) => {
      const [db, port, metrics, hook] = [
        join(tempDir(), 'live.db'),
        await freePort(),
        await freePort(),
        await webhookServer(),
      ];
      let run;
      let log = '';
      const waitFor = (what, check) => until(() => `${what}: ${log} ${JSON.stringify(hook.delivered)}`, check);
      const scrape = async () => (await fetch(`http://127.0.0.1:${metrics}/metrics`)).text();
      async function launch(checkpointEvery) {
        // An alert is known by the second in which it began, so a run must not share a second with the one before.
        await sleep(1000);
        log = '';
        const flags = {
          db,
          bmp: port,
          metrics,
          watch: WATCHED,
          webhook: hook.url,
          'checkpoint-every': checkpointEvery,
        };
        run = start(['monitor', ...Object.entries(flags).map(([name, value]) => `--${name}=${value}`)]);
        run.child.stderr.on('data', (bytes) => {
          log += bytes;
        });
        await waitFor('the monitor', () => log.includes('Listening'));
      }
      async function stop(signal) {
        await waitFor('the webhook', async () => (await scrape()).includes('bgptrace_webhook_waiting 0'));
        run.child.kill(signal);
        return run.done;
      }
      const alerts = async (count) => {
        await waitFor(`${count} alerts`, () => routeAlerts(hook.delivered).length >= count);
        return inShort(hook.delivered);
      };
      // GoBGP notices that the station has gone only when it next writes.
      async function reconnected() {
        for (let i = 0; i < 600 && !log.includes('Connected'); i++) {
          if (kind === 'GoBGP') await birdc(`${i % 2 ? 'disable' : 'enable'} noise`);
          await sleep(100);
        }
        await birdc('disable noise');
      }
      onTestFinished(() => run.child.kill('SIGKILL'));

      // Reports read the database while the monitor runs.
      await launch('1s');
      const { birdc, sessionUp } = await startRouter(kind, port);
      await waitFor('the table', () => classesIn(db).table_exchange === ROUTES);
      // GoBGP marks no end of a session's first table, so a pause of three seconds does.
      const clock = () => query(db, 'SELECT max(last_time) AS time FROM inputs')[0].time;
      const tableAt = clock();
      await waitFor('the end of the table', () => clock() > tableAt + 3);
      await birdc('enable hijack');
      expect(await alerts(1)).toEqual([`open ${HIJACKED}`]);
      expect(routeAlerts(hook.delivered)[0]).toMatchObject({
        as_path: '64501 64666',
        new: 'origin',
        targets: [WATCHED],
      });
      await birdc('disable hijack');
      expect(await alerts(2)).toEqual([`open ${HIJACKED}`, `close ${HIJACKED} withdrawn`]);

      const resets = () => query(db, "SELECT * FROM transfers WHERE kind = 'reset'");
      await birdc('disable session');
      await birdc('enable session');
      await sessionUp();
      await waitFor('the second table', () => classesIn(db).table_exchange >= 2 * ROUTES && resets().length > 0);
      expect(resets()).toHaveLength(1);
      expect(classesIn(db)).toMatchObject({ withdrawal: 1 });
      expect(classesIn(db).duplicate_withdrawal).toBeUndefined();
      expect((await stop('SIGTERM')).status).toBe(0);

      // From here on no checkpoint is made, so each kill undoes all of a run's work in the database.
      await launch('1h');
      await reconnected();
      await birdc('enable hijack');
      await alerts(3);
      await stop('SIGKILL');
      await launch('1h');
      await reconnected();
      await birdc('enable second_hijack');
      expect((await alerts(4)).slice(2)).toEqual([`open ${HIJACKED}`, `open ${SECOND}`]);
      await birdc('disable second_hijack');
      await alerts(5);
      await stop('SIGKILL');
      await birdc('disable hijack');
      await birdc('enable second_hijack');
      await launch('1h');
      await reconnected();
      expect((await alerts(7)).slice(4).sort()).toEqual([
        `close ${HIJACKED} withdrawn`,
        `close ${SECOND} withdrawn`,
        `open ${SECOND}`,
      ]);
      await stop('SIGTERM');
      expect(routeAlerts(hook.delivered)).toHaveLength(7);
      expect(resets()).toHaveLength(1);
      const ofRoutes = hook.delivered.flatMap(({ id, state, kind }) =>
        kind === 'rejected_route' ? `${id} ${state}` : [],
      );
      expect(new Set(ofRoutes).size).toBe(ofRoutes.length);
      // An incident that returns opens again under its id, so it is only a state twice in a row that is doubled.
      const turns = hook.delivered.filter(({ state }) => state !== 'update');
      for (const id of new Set(turns.map((alert) => alert.id)))
        expect(turns.flatMap((alert) => (alert.id === id ? alert.state : [])).join(' ')).toMatch(
          /^open( close open)*( close)?$/,
        );
    },
  );
});
