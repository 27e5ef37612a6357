import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { Address } from '../../../src/runs/serve/address.js';
import { paged } from '../../../src/runs/serve/frame.js';
import { withDatabase } from '../../../src/store/database.js';
import { releases } from '../../released/fixtures.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../../support/run.js';
import { DEMO, PEER, START } from '../report/page/pages.js';
import { served, siteOf } from './site.js';

const HOSTILE = '<img src=x onerror=alert(1)> AS64999 10.9.0.0/16';

describe('the site of the bundled trace', () => {
  let [db, site, hijack] = [];
  beforeAll(async () => {
    ({ db } = await analyzed(DEMO, { collectors: ['demo'] }));
    [hijack] = await rowsOf(['incidents', '--db', db, '--kind', 'hijack']);
    const names = tempFile(`64666 ${HOSTILE}, NL\n64710 Example Bank, DE\n64711 Bankhaus, DE\n`, 'asn.txt');
    const vrps = tempFile(`ASN,IP Prefix,Max Length,Trust Anchor\nAS64710,${hijack.prefix},32,ripe\n`, 'vrps.csv');
    expect((await bgptrace(['attach', '--db', db, names, vrps, '--date', '2024-03-05'])).status).toBe(0);
    site = await served(db);
  });
  afterAll(async () => {
    await site.close();
    expect(site.faults).toEqual([]);
  });

  it('gives the rows of the command line', async () => {
    const { id, prefix } = hijack;
    for (const [path, command] of [
      ['/incidents', 'incidents'],
      ['/incidents?all=1&kind=hijack,leak&asn=AS64666&prefix=', 'incidents --all --kind hijack,leak --asn 64666'],
      [`/incidents?prefix=${prefix}&collector=DEMO`, `incidents --prefix ${prefix} --collector demo`],
      [`/incidents/${id}`, `incidents ${id}`],
      [`/prefix/${prefix}`, `history ${prefix}`],
      [
        `/prefix/${prefix}?view=updates&exact=1&start=2024-03-05+04:10`,
        `history ${prefix} --view updates --exact --start 2024-03-05T04:10`,
      ],
      ['/as/64710?view=neighbours', 'history AS64710 --view neighbours'],
      ['/report', 'report summary'],
    ]) {
      const rows = await rowsOf([...command.split(' '), '--db', db]);
      expect(rows.length, command).toBeGreaterThan(0);
      expect(await site.rows(path), path).toEqual(rows);
    }
  });

  it('has links that lead to what they say, under any path of a proxy, and no markup from a name', async () => {
    const paths = ['/', '/incidents', '/report', `/incidents/${hijack.id}`, `/prefix/${hijack.prefix}`, '/as/64666'];
    const found = new Set();
    for (const path of paths) {
      const { status, all, words } = await site.page(path);
      expect([status, all('#site').length, all('img, [onerror]').length], path).toEqual([200, 1, 0]);
      expect(words, path).toContain('<img src=x');
      for (const link of all('a')) {
        const { pathname } = new URL(link.getAttribute('href'), `http://proxy/bgp${path}`);
        expect(pathname).toMatch(/^\/bgp\//);
        const [, subject] = /^(?:AS(\d+)|[\d.]+\/\d+)$/.exec(link.textContent) ?? [];
        if (subject) expect(pathname).toBe(`/bgp/as/${subject}`);
        found.add(pathname.slice('/bgp'.length));
      }
    }
    expect([...found]).toEqual(expect.arrayContaining([...paths, '/as/64710', '/alerts']));
    expect([...found].filter((path) => /64999|10\.9\.0\.0/.test(path))).toEqual([]);
    const incidents = [...found].filter((path) => path.startsWith('/incidents/'));
    for (const path of incidents) expect((await site.rows(path))[0].id).toBe(path.split('/')[2]);
  });

  it('gives the RPKI state of each origin, and the prefixes and upstreams of an AS', async () => {
    const { words } = await site.page(`/prefix/${hijack.prefix}`);
    expect(words).toMatch(/RPKI: .*from AS64666 [^;]* is invalid \(origin\)/);
    const [origins, neighbours] = await Promise.all(
      ['origins', 'neighbours'].map((view) => site.rows(`/as/64710?view=${view}`)),
    );
    const { texts } = await site.page('/as/64710');
    const own = origins.filter((row) => row.origin_asn === 64710).map((row) => row.prefix);
    expect(new Set(texts('.whole .table td:first-child'))).toEqual(new Set(own));
    expect(new Set(texts('.whole .lane a'))).toEqual(new Set(neighbours.map((row) => `AS${row.neighbour_asn}`)));
    expect(texts('.brief li').join()).toContain(`${hijack.id} · AS64710 is a victim`);
  });

  it('searches for a prefix, an address, an AS, an id and a name', async () => {
    for (const [typed, path] of [
      [' 192.0.2.77/24 ', 'prefix/192.0.2.0/24'],
      ['2001:DB8::1', 'prefix/2001:db8::1'],
      ['as 64710', 'as/64710'],
      [hijack.id.toUpperCase(), `incidents/${hijack.id}`],
      ['', ''],
    ])
      expect((await site.get(`/search?q=${encodeURIComponent(typed)}`)).headers.location).toBe(`./${path}`);
    expect((await site.page('/search?q=BANK')).texts('.items b')).toEqual(['AS64711', 'AS64710']);
    expect((await site.page('/search?q=asus')).words).toContain('No AS has “asus”');
  });

  it.each([
    ['/nothing', 404, 'no page at this address'],
    ['/constructor', 404, 'no page at this address'],
    ['/../../package.json', 404, 'no page at this address'],
    ['/incidents/h0000000', 404, 'no incident "h0000000"'],
    ['/incidents?collector=rrc99', 404, 'no collector rrc99'],
    ['/incidents?kind=lek', 400, 'did you mean leak?'],
    ['/incidents?knd=leak', 400, 'did you mean kind?'],
    ['/incidents?KIND=leak', 400, 'small letters'],
    ['/incidents?page=0', 400, 'not a whole number'],
    ['/incidents?start=2024-03-06&end=2024-03-05', 400, 'must come after'],
    ['/report?format=xml', 400, 'no format "xml"'],
    ['/prefix/64710', 400, 'not a prefix'],
    ['/prefix/%E0%A4', 400, 'copied whole'],
    ['/as/4294967296', 400, 'not an AS number'],
    ['/search?q=192.0.2', 400, 'not a prefix, an address or an AS'],
    ['/as/1', 200, 'No peer had a route originated by AS1'],
  ])('says what is wrong with %s', async (path, status, words) => {
    expect(await site.page(path)).toMatchObject({ status, words: expect.stringContaining(words) });
  });

  it('keeps hostile paths and query strings as text', async () => {
    const text = `"'></script><img src=x onerror=alert(1)>\r\nSet-Cookie: a=b`;
    const starts = ['/', '//', '/as/', '/prefix/', '/incidents/', '/search?q=', '/incidents?', '/as/64710?collector='];
    const fields = ['kind', 'prefix', 'asn', 'start', 'all', 'page'].map((name) => `/incidents?${name}=`);
    for (const start of [...starts, ...fields]) {
      const path = `${start}${encodeURIComponent(text)}${start.endsWith('?') ? '=1' : ''}`;
      const { status, all } = await site.page(path);
      expect([status < 500, all('img, script, [onerror]').length], path).toEqual([true, 0]);
    }
    expect((await site.page(`/search?q=${encodeURIComponent(HOSTILE)}`)).words).toContain(`1 AS has “${HOSTILE}”`);
    expect(await site.rows('/as/x')).toEqual({ error: expect.stringContaining('not an AS number') });
  });
});

it('parts a long list into pages that keep the filters', () => {
  const items = Array.from({ length: 101 }, (_, i) => i);
  const pages = [1, 2, 3, 9].map((page) => paged(new Address(`/incidents?kind=leak&page=${page}`), items));
  expect(pages.slice(0, 3).flatMap(({ shown }) => shown)).toEqual(items);
  expect(pages[3]).toEqual(pages[2]);
  expect(pages[1].pager.source).toMatch(/kind=leak&#38;page=1".*51 to 100 of 101.*kind=leak&#38;page=3"/);
});

const EVERY_KIND = ['/', '/incidents', '/alerts', '/report', '/as/64510', '/prefix/10.0.0.0/24'];
const oneRoute = (time, origin) =>
  new Trace()
    .announce(time, PEER, '10.0.0.0/24', `64501 ${origin}`)
    .announce(time + 600, PEER, '10.1.0.0/24', '64501 1');

async function expectEveryPage(site) {
  for (const path of EVERY_KIND) expect((await site.get(path)).status, path).toBe(200);
}

it('serves an empty database, and what is then added to it', async () => {
  const db = join(tempDir(), 'empty.db');
  withDatabase(db, 'create', () => {});
  const site = await siteOf(db);
  await expectEveryPage(site);
  expect((await site.page('/')).words).toContain('holds no updates yet');
  expect((await site.page('/alerts')).words).toContain('No monitor has used this database');
  for (const [i, origin] of [64510, 64511].entries()) {
    await analyzed(oneRoute(START + i * 700, origin), { db });
    expect((await site.rows('/prefix/10.0.0.0/24')).at(-1).origin_asn).toBe(origin);
  }
});

it('says why a database without history has no routes to draw', async () => {
  const site = await siteOf((await analyzed(oneRoute(START, 64510), { history: false })).db);
  await expectEveryPage(site);
  for (const path of ['/', '/as/64510']) expect((await site.page(path)).words).toContain('--no-history');
});

it('says that a database is scoped, and does not call the rest quiet', async () => {
  const db = join(tempDir(), 'scoped.db');
  await bgptrace(['analyze', tempFile(oneRoute(START, 64510)), '--prefix', '10.0.0.0/24', '--db', db]);
  const site = await siteOf(db);
  for (const path of EVERY_KIND.filter((one) => one !== '/alerts'))
    expect(await site.page(path), path).toMatchObject({ status: 200, words: expect.stringContaining('is scoped to') });
  for (const path of ['/prefix/10.1.0.0/24', '/as/1', '/incidents?prefix=10.1.0.0/24'])
    expect(await site.page(path), path).toMatchObject({ status: 404, words: expect.stringContaining('knows nothing') });
});

it.each(releases)('serves the databases of $commit, and leaves them as they were', async (release) => {
  const folder = release.copy();
  for (const name of ['stopped', ...Object.keys(release.monitors).slice(-1)]) {
    const db = join(folder, `${name}.db`);
    const before = readFileSync(db);
    const site = await siteOf(db);
    await expectEveryPage(site);
    if (name in release.monitors)
      expect(await site.rows('/alerts')).toEqual(await rowsOf(['alerts', '--db', db, '--closed']));
    await site.close();
    expect(readFileSync(db).equals(before)).toBe(true);
  }
});
