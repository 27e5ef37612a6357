/** What a page says around its numbers: names, times, limits and the state of the database. */
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { storedIncidents } from '../../../src/features/incidents/stored.js';
import { NamedAses } from '../../../src/features/side/as-names.js';
import { Organisations } from '../../../src/features/side/organisations.js';
import { openDatabase, withDatabase } from '../../../src/store/database.js';
import { WriterLock } from '../../../src/store/writer-lock.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../../support/run.js';
import { DEMO, PEER, START } from '../report/page/pages.js';
import { siteOf } from './site.js';

const attach = (db, text, date) => bgptrace(['attach', '--db', db, tempFile(text), '--date', date]);
const ORGANISATIONS = [
  '# format:org_id|changed|org_name|country|source',
  'A|1|Early|Holder|NL|RIPE',
  '# format:aut|changed|aut_name|org_id|source',
  '64620|1|EARLY-NET|A|RIPE',
  '64710|1||A|RIPE\n',
].join('\n');

describe('names', () => {
  it.each([
    ['AS7', undefined],
    ['AS7 Daisy Ltd', 'Daisy Ltd'],
    ['KPN KPN B.V.', 'KPN B.V.'],
    ['AS70', 'AS70'],
    ['AS7-NET Daisy', 'AS7-NET'],
    ['TELE Telecom', 'TELE Telecom'],
  ])('show %s as %s', (name, shown) => {
    expect(NamedAses.parse(`7 ${name}, NL\n8 X, NL`, 'f').get(7)).toBe(shown);
  });

  it("are the AS's own in a file of organisations, or else its holder's", () => {
    const { names } = Organisations.fromBytes(Organisations.parse(ORGANISATIONS, 'f').toBytes(), 'f');
    expect([names.get(64620), names.get(64710)]).toEqual(['EARLY-NET', 'Early|Holder']);
  });

  it("are those of the trace's time, or come with a warning, and any of them is found", async () => {
    const { db } = await analyzed(DEMO);
    await attach(db, '64620 LATE-AS-NL Later Telecommunication Company, NL\n', '2030-01-01');
    const site = await siteOf(db);
    const everywhere = async () => {
      const { stdout, stderr } = await bgptrace(['incidents', '--db', db]);
      const pages = await Promise.all(['/', '/incidents', '/as/64620', '/report'].map(site.page));
      return [stdout + stderr, ...pages.map(({ words }) => words)];
    };
    for (const words of await everywhere()) expect(words).toMatch(/^(?=.*LATE-AS-NL)(?=.*is from 2030-01-01)/s);
    await attach(db, ORGANISATIONS, '2024-01-01');
    for (const words of await everywhere()) {
      expect(words).toContain('EARLY-NET');
      expect(words).not.toMatch(/LATE-AS|2030-01-01/);
    }
    for (const words of ['later+telecom', 'holder+early-net'])
      expect(await site.rows(`/search?q=${words}`)).toMatchObject([{ asn: 64620 }]);
    await attach(db, '64620 TIMELY, NL\n', '2024-12-01');
    expect((await site.page('/as/64620')).texts('h1')).toEqual(['Routes to AS64620 TIMELY']);
  });
});

it('leads from an incident to its time, its rows and all that it hit, and from a mistyped id to it', async () => {
  const site = await siteOf((await analyzed(DEMO)).db);
  const incidents = await site.rows('/incidents');
  expect(incidents.length).toBeGreaterThan(1);
  for (const { id, start, prefixes, victim_count: victims } of incidents) {
    const links = (await site.page(`/incidents/${id}`))
      .all('a')
      .map((link) => new URL(link.getAttribute('href'), `${site.url}incidents/${id}`));
    const subjects = links.filter(({ pathname }) => /^\/(as|prefix)\//.test(pathname));
    expect(subjects.length).toBeGreaterThan(0);
    for (const { searchParams } of subjects) {
      const [from, to] = ['start', 'end'].map((name) => Date.parse(`${searchParams.get(name)}Z`));
      expect(from < Date.parse(start) && Date.parse(start) < to).toBe(true);
    }
    const exports = links.filter(({ searchParams }) => searchParams.has('format'));
    const rows = await Promise.all(
      exports.map(async ({ pathname, search }) => JSON.parse((await site.get(pathname + search)).text)),
    );
    expect(rows.map(({ length }) => length)).toEqual([1, victims, prefixes]);
    expect((await site.page(`/search?q=${id.slice(0, -1)}`)).words).toContain(`Did you mean ${id}?`);
  }
});

it("colours a listed hijack's routes alike on every page, and tells one period", async () => {
  const site = await siteOf((await analyzed(DEMO, { collectors: ['demo'] })).db);
  const [{ id, prefix, suspect_asn: suspect }] = await site.rows('/incidents?kind=hijack');
  const whole = /from (\S+ \S+) to/.exec((await site.page('/')).texts('header p')[0])[1];
  for (const path of [`/incidents/${id}`, `/prefix/${prefix}`, `/as/${suspect}`]) {
    const { all, texts } = await site.page(path);
    const red = all('#counts li').filter((item) => item.innerHTML.includes('--alarm'));
    expect(
      red.map((item) => item.textContent),
      path,
    ).toEqual([expect.stringContaining(`AS${suspect}`)]);
    if (!path.includes(id)) expect(texts('header p')[0]).toContain(`from ${whole}`);
  }
});

it('finds the same incidents of an AS as judging all does', async () => {
  withDatabase((await analyzed(DEMO)).db, 'read', (db) => {
    const all = storedIncidents(db, { all: true });
    const ases = new Set(
      all.flatMap(({ suspect, victims, asPath }) =>
        [suspect ?? [], victims, asPath?.split(' ').map(Number) ?? []].flat(),
      ),
    );
    const told = (incidents) => incidents.map(({ id, score, evidence }) => [id, score, evidence]);
    for (const asn of ases)
      expect(told(storedIncidents(db, { all: true, asn: [asn] }))).toEqual(
        told(all.filter((one) => one.involves(asn))),
      );
  });
});

const routes = (...paths) =>
  paths.reduce((trace, path, i) => trace.announce(START + i * 60, PEER, `10.0.${i}.0/24`, path), new Trace());

it('says that a run is in progress, and not that nothing was found', async () => {
  const empty = join(tempDir(), 'new.db');
  for (const [db, words] of [
    [empty, 'A run is in progress'],
    [(await analyzed(routes('64501 1', '64501 2'))).db, 'A run seems to be in progress'],
  ]) {
    const writer = openDatabase(db, 'create');
    const lock = new WriterLock(writer);
    const site = await siteOf(db);
    for (const path of ['/', '/incidents']) {
      const page = await site.page(path);
      expect(page.words).toContain(words);
      if (db === empty) expect(page.words).not.toMatch(/No incident was found|Add a trace/);
    }
    lock.release();
    writer.close();
    expect((await site.page('/')).words).not.toContain('in progress');
  }
});

it('tells on the front page of damage and of a missing dump', async () => {
  const cut = Buffer.from(routes('64501 1', '64501 2', '64501 3').bytes()).subarray(0, -3);
  const db = join(tempDir(), 'cut.db');
  await bgptrace(['analyze', tempFile(cut), '--db', db]);
  expect((await (await siteOf(db)).page('/')).words).toMatch(/1 place in the input could not be read.*no RIB dump/s);
});

it('gives a path that ends in an AS_SET the RPKI state of the report', async () => {
  const { db } = await analyzed(routes('64501 7', '64501 7 {8,9}', '64501 {7}', '64501 {8,9} 7'));
  await attach(db, 'ASN,IP Prefix,Max Length,Trust Anchor\nAS7,10.0.0.0/16,24,ripe\n', '2024-03-05');
  const site = await siteOf(db);
  const reported = (await rowsOf(['report', 'rpki', '--db', db])).sort((a, b) => a.prefix.localeCompare(b.prefix));
  expect(reported.map(({ state }) => state)).toEqual(['valid', 'invalid_origin', 'invalid_origin', 'valid']);
  for (const { prefix, state } of reported)
    expect((await site.page(`/prefix/${prefix}`)).words).toContain(
      `RPKI: ${prefix} from AS7 is ${state.split('_')[0]}`,
    );
});

it('names the mistake in a command to serve', async () => {
  expect((await bgptrace(['serve', '--port', '1'])).stderr).toContain('--listen PORT');
  expect((await bgptrace(['serve', '--listen', '0', '--db', tempFile('')])).stderr).toContain('is an empty file');
});
