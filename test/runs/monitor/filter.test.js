import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { NameServers } from '../../features/path-filter/live/name-servers.js';
import { peer } from '../../formats/bmp/messages.js';
import { tempDir } from '../../support/data.js';
import { hasTool } from '../../support/tools.js';
import { HIJACKED, hijack, inShort, neighbour, Rig, routeAlerts, table, WATCHED } from './rig.js';

const OPEN = `open ${HIJACKED}`;
const ADMITTED = `close ${HIJACKED} admitted`;
const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '');

describe('the live filter', () => {
  it('admits a route on a quiet feed at the very second, counting its time across a restart', async () => {
    const rig = await Rig.bmp();
    await rig.routerWith([...table(), hijack]);
    await rig.pass(3000);
    await rig.stop();
    rig.time += 5000;
    await rig.start();
    await rig.routerWith(table(neighbour, hijack));
    await rig.pass(599);
    expect(inShort(rig.alerts)).toEqual([OPEN]);
    await rig.pass(100);
    expect(await rig.expectAlerts(2)).toEqual([OPEN, ADMITTED]);
    const { start, end } = routeAlerts(rig.alerts)[1];
    expect(Date.parse(end) - Date.parse(start)).toBe(8_600_000);
  });

  it('rewrites the file as it admits and evicts, and tries a failed reload again', async () => {
    const folder = tempDir();
    const [filterFile, loaded, works] = ['filter.conf', 'loaded.conf', 'works'].map((name) => join(folder, name));
    const reloadCommand = `cat ${works} && cp ${filterFile} ${loaded}`;
    const rig = await Rig.bmp({ filterFile, reloadCommand, period: 86_400 });
    const router = await rig.routerWith([...table(), hijack]);
    await rig.until('the failure', () => /status 1.*No such file/.test(rig.warnings.join()));
    writeFileSync(works, '');
    await rig.pass(59);
    expect(read(loaded)).toBe('');
    await rig.pass(1);
    await rig.until('the filter', () => read(loaded).includes('[= 64501 64510 =]'));
    expect(read(loaded)).not.toContain('64666');
    await rig.pass(3600);
    await rig.until('the admission', () => read(loaded).includes('64666'));
    await router.send(neighbour.withdraw(HIJACKED));
    await rig.pass(86_400);
    await rig.until('the eviction', () => read(loaded).includes('64510') && !read(loaded).includes('64666'));
    writeFileSync(join(folder, 'bird.conf'), `router id 192.0.2.1;\nprotocol device {}\ninclude "${loaded}";\n`);
    if (hasTool('bird')) execFileSync('bird', ['-p', '-c', join(folder, 'bird.conf')]);
  });

  it("guards an AS's prefixes, and starts with the routes that cover them", async () => {
    const rig = await Rig.bmp({ watch: ['AS64510'] });
    const customer = neighbour.announce('198.51.100.192/26', [64501, 64511]);
    const router = await rig.routerWith([neighbour.up(), customer, ...table().slice(1)]);
    await router.send(customer, neighbour.announce('203.0.113.0/24', [64501, 64510]), hijack);
    await router.send(neighbour.announce('203.0.113.0/24', [64501, 64666]), neighbour.announce('11.0.0.0/8', [64666]));
    expect(await rig.expectAlerts(2)).toEqual([OPEN, 'open 203.0.113.0/24']);
  });

  it("does not trust a hijack in a new peer's first table, nor a route to unused space", async () => {
    const late = peer({ ip: '192.0.2.3' });
    const rig = await Rig.bmp({ watch: [WATCHED, '203.0.113.0/24'] });
    const router = await rig.routerWith([...table(), hijack]);
    await router.send(
      ...table(late, late.announce(HIJACKED, [64501, 64666])),
      neighbour.announce('203.0.113.0/24', [64501]),
    );
    expect(await rig.expectAlerts(3)).toEqual([OPEN, `update ${HIJACKED}`, 'open 203.0.113.0/24']);
  });

  it('with the origin verifier, admits a new path and not a new origin', async () => {
    const rig = await Rig.bmp({ verifier: 'origin' });
    await rig.routerWith([...table(), hijack, neighbour.announce(WATCHED, [64501, 64502, 64510])]);
    await rig.pass(3600);
    expect(await rig.expectAlerts(3)).toEqual([OPEN, `open ${WATCHED}`, `close ${WATCHED} admitted`]);
    expect(routeAlerts(rig.alerts).map((alert) => alert.new)).toEqual(['origin', 'path', 'path']);
  });

  it('leaves the filter alone while a slow verifier does not know, and asks again, also after a restart', async () => {
    const asked = [];
    const answers = [() => 'unknown', () => Promise.reject(new Error('it broke')), () => true];
    const rig = await Rig.bmp({ verifier: async (route) => answers[asked.push(route) - 1]() });
    await rig.routerWith([...table(), hijack]);
    await rig.pass(3600);
    await rig.pass(59);
    expect(asked).toMatchObject([{ prefix: HIJACKED, target: WATCHED, asPath: '64501 64666', peerIp: '192.0.2.2' }]);
    await rig.pass(1);
    await rig.until('the error', () => rig.warnings.join().includes('it broke'));
    await rig.stop();
    expect(inShort(rig.alerts)).toEqual([OPEN]);
    await rig.start();
    expect(await rig.expectAlerts(2)).toEqual([OPEN, ADMITTED]);
  });

  it("evicts a trusted route that a slow verifier fails at the period's end", async () => {
    const rig = await Rig.bmp({ verifier: async () => false, period: 7200 });
    await rig.routerWith(table());
    await rig.pass(7200);
    expect(await rig.expectAlerts(1)).toEqual([`open ${WATCHED}`]);
  });

  it.skipIf(!hasTool('nsd') || !hasTool('ldns-signzone'))(
    'admits only the route whose DNS server is true',
    async () => {
      const lab = new NameServers();
      onTestFinished(() => lab.stop());
      const keys = lab.keys('ECDSAP256SHA256');
      const servers = await Promise.all([1, 2, 3, 4].map((i) => lab.serve(`127.0.${i}.53`, i === 1 ? {} : { keys })));
      const dns = { zone: 'example.', servers, ds: [keys.ds], sources: { '192.0.2.2': '127.0.0.9' } };
      const rig = await Rig.bmp({ watch: ['127.0.1.53', '127.0.2.53'], verifier: 'dns', dns });
      // No query would take the /23, since a /24 is more specific.
      await rig.routerWith([
        ...table(),
        neighbour.announce(['127.0.1.0/24', '127.0.2.0/24', '127.0.2.0/23'], [64501, 64666]),
      ]);
      await rig.pass(3600);
      await rig.until('two verdicts', () => rig.notices.filter((text) => text.startsWith('Verifier')).length === 2);
      expect((await rig.expectAlerts(4)).slice(3)).toEqual(['close 127.0.2.0/24 admitted']);
      expect(await rig.metrics()).toMatchObject({
        'verifications_total{result="pass"}': 1,
        'verifications_total{result="fail"}': 1,
      });
    },
  );
});
