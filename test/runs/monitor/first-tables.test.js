import { describe, expect, it } from 'vitest';
import { peer } from '../../formats/bmp/messages.js';
import { query } from '../../support/run.js';
import { HIJACKED, hijack, inShort, neighbour, Rig, T, table, WATCHED } from './rig.js';

const ROUTES = Array.from({ length: 50 }, (_, i) => `10.${i}.0.0/16`);
const routes = neighbour.announce(ROUTES, [64501, 64510]);

describe("a monitor, and a router's first tables", () => {
  it.each([0, 600])('trusts the routes that follow their End-of-RIB, %i s after the connection', async (seconds) => {
    const rig = await Rig.bmp({ watch: ['10.0.0.0/8'] });
    const router = await rig.routerWith([peer({ ip: '192.0.2.9' }).down()]);
    await rig.pass(seconds);
    await router.send(neighbour.up(), neighbour.endOfRib(), neighbour.endOfRib(true));
    await rig.pass(5);
    await router.send(routes);
    await rig.pass(9);
    await router.send(neighbour.announce('10.1.1.0/24', [64501, 64666]));
    expect(await rig.expectAlerts(1)).toEqual(['open 10.1.1.0/24']);
  });

  it('believes an empty table after a minute', async () => {
    const rig = await Rig.bmp();
    const router = await rig.routerWith([neighbour.up(), neighbour.endOfRib()]);
    await rig.pass(60);
    await router.send(hijack);
    expect(await rig.expectAlerts(1)).toEqual([`open ${HIJACKED}`]);
  });

  it('asks for an import table, and trusts the table that then comes', async () => {
    const rig = await Rig.bmp({ watch: ['10.0.0.0/8'] });
    const router = await rig.routerWith([neighbour.up()]);
    await rig.pass(3600);
    expect(rig.warnings).toEqual([expect.stringContaining('import table on')]);
    await router.send(neighbour.down(), neighbour.up(), neighbour.endOfRib(), routes);
    await rig.pass(60);
    expect(inShort(rig.alerts)).toEqual([]);
  });

  it("guards a watched AS's prefixes on its own router, and names an AS that has none", async () => {
    const inside = peer({ ip: '192.0.2.10', asn: 64500 });
    const rig = await Rig.bmp({ watch: ['AS64500', 'AS64499'] });
    const outside = [neighbour.up(), routes, neighbour.endOfRib(), neighbour.endOfRib(true)];
    const router = await rig.routerWith([inside.up(), ...outside]);
    await router.send(inside.announce(WATCHED, []), inside.endOfRib());
    await rig.pass(600);
    await router.send(hijack);
    expect(await rig.expectAlerts(1)).toEqual([`open ${HIJACKED}`]);
    expect(rig.warnings).toEqual([expect.stringContaining('watched AS64499')]);
  });

  it.each([
    ['closes its connection', true],
    ['vanishes', false],
  ])('counts all the time for which a router that %s was dead', async (_, closes) => {
    const diedAt = 100;
    const rig = await Rig.bmp();
    const first = await rig.routerWith(table());
    await rig.pass(diedAt);
    if (closes) {
      first.socket.end();
      await rig.until('the loss', () => rig.warnings.some((text) => text.includes('gap')));
    } else await first.send(neighbour.statistics());
    await rig.pass();
    await rig.pass(11);
    const second = await rig.routerWith([neighbour.down(2)]);
    await rig.pass(2);
    await second.send(...table());
    await rig.stop();
    expect(query(rig.db, 'SELECT down_at, downtime_seconds, source FROM resets')).toEqual([
      { down_at: T + diedAt, downtime_seconds: 13, source: 'inferred' },
    ]);
    expect(query(rig.db, 'SELECT first_time, last_time FROM inputs ORDER BY 1').map(Object.values)).toEqual([
      [T, T + diedAt],
      [T + diedAt + 11, T + diedAt + 13],
    ]);
  });
});
