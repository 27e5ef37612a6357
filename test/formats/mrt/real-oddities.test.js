import { expect, test } from 'vitest';
import { report } from '../../../src/api/report.js';
import { dataFiles, dataPath, describeWithData } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf } from '../../support/run.js';

async function read(pattern) {
  const result = await analyzed(dataFiles(pattern));
  const [input] = report('inputs', { db: result.db });
  const skipped = Object.fromEntries(report('skipped', { db: result.db }).map(({ kind, count }) => [kind, count]));
  return { ...input, ...result, skipped, places: report('damage', { db: result.db }) };
}

const dump = (path, ...flags) => rowsOf(['dump', dataPath(path), ...flags]);

describeWithData('what the archives really hold', () => {
  test('type 5', async () => {
    const { db, damage, updates } = await read('oddities/rrc00.updates.19991214.1621.gz');
    expect([damage, updates, report('messages', { db }).map(({ type }) => type)]).toEqual([
      0,
      55_489,
      ['open', 'notification'],
    ]);
  });

  test('TABLE_DUMP records that are 4 bytes short', async () => {
    expect(await read('oddities/rrc00.bview.20000111*')).toMatchObject({
      records: 2490,
      rib_entries: 452_018,
      damage: 0,
    });
  });

  test('torn writes', async () => {
    const { records, updates, places } = await read('oddities/rrc00.updates.20000325*');
    expect([records, updates, places.reduce((sum, { bytes }) => sum + bytes, 0)]).toEqual([2580, 5378, 24]);
  });

  test('records with no addresses', async () => {
    const { damage, skipped } = await read('oddities/rrc01*');
    expect([damage, Object.keys(skipped).sort()]).toEqual([
      0,
      ['message without addresses', 'state change without addresses'],
    ]);
  });

  test("Quagga's states, and AS 0", async () => {
    const states = (await dump('oddities/rrc15.updates.20100227.1610.gz')).filter(({ type }) => type === 'state');
    expect(states).toContainEqual(expect.objectContaining({ peer_asn: 0, new_state: 8 }));
    const { db, damage } = await read('oddities/rrc15*');
    expect([damage, report('peers', { db, peerAsn: [0] })]).toEqual([0, []]);
    expect((await read('oddities/rrc03*')).damage).toBe(0);
  });

  test('BGP4MP_ET', async () => {
    expect((await dump('oddities/updates.et-header.2015.gz', '--limit', '1'))[0].time).toBe(
      '2015-10-23T02:01:18.509481Z',
    );
  });

  test('records that the collector cut', async () => {
    const { places } = await read('routeviews-2008/updates.20080219.0045.bz2');
    expect(places).toMatchObject([{ kind: 'cut_record', offset: 79_789 }, { kind: 'cut_record' }]);
  });

  test('long records', async () => {
    expect(await read('oddities/updates.long*')).toMatchObject({ updates: 4096, damage: 0 });
    expect(await read('oddities/bview.large*')).toMatchObject({ rib_entries: 23, damage: 0 });
  });

  test('host bits and a stray byte', async () => {
    const { db, places } = await read('oddities/updates.nlri*');
    expect([report('prefixes', { db }), places]).toMatchObject([
      [{ prefix: '11.8.0.0/13' }],
      [{ kind: 'stray_bytes' }],
    ]);
  });

  test.each(['oddities/bview.ipv4*', 'oddities/bview.ipv6*'])('ADD-PATH ids are in the key of %s', async (pattern) => {
    const { db, rib_entries } = await read(pattern);
    expect([rib_entries, report('peers', { db }).reduce((sum, { routes }) => sum + routes, 0)]).toEqual([62, 62]);
  });

  test.each(['daemons/bird_bgp', 'daemons/bird6_bgp'])('ADD-PATH under a plain subtype in %s', async (path) => {
    const { db, classes, damage } = await read(path);
    expect([classes, damage]).toEqual([{ table_exchange: 14 }, 0]);
    expect(report('prefixes', { db, prefix: ['0.0.0.0/0', '::/0'] })).toEqual([]);
  });

  test.each([
    ['bird-mrtdump_rib', 18],
    ['bird6-mrtdump_rib', 10],
    ['openbgpd_rib_table', 31],
    ['openbgpd_rib_table-v2', 31],
    ['quagga_rib', 9],
  ])('the RIB entries of %s', async (name, routes) => {
    expect(await read(`daemons/${name}`)).toMatchObject({ rib_entries: routes, damage: 0 });
  });

  test('both forms of MP_REACH give the next hop', async () => {
    for (const name of ['quagga_rib', 'openbgpd_rib_table-v2']) {
      expect((await dump(`daemons/${name}`, '-6'))[0].next_hop).toMatch(/^(fd02::10|2001:db8:0:1::10)$/);
    }
  });

  test('BGP4MP_ENTRY and VPN families', async () => {
    expect((await read('daemons/openbgpd_rib_table-mp')).skipped).toEqual({ 'BGP4MP_ENTRY record': 31 });
    expect((await read('daemons/openbgpd_rib_table-v2')).skipped).toEqual({ 'RIB record for afi1-safi128': 2 });
  });

  test('a bzip2 file cut short keeps every whole record, and ends with status 3', async () => {
    const { records, places, db } = await read('oddities/rib6*');
    expect([records, new Set(places.map(({ kind }) => kind))]).toEqual([6871, new Set(['cut_file'])]);
    expect(report('peers', { db }).filter(({ table_known }) => table_known)).toEqual([]);
    expect((await bgptrace(['dump', ...dataFiles('oddities/rib6*'), '--peer-asn', '1'])).status).toBe(3);
  });
});
