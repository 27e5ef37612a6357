import { readFileSync } from 'node:fs';
import { parseHTML } from 'linkedom';
import { beforeAll, describe, expect, it } from 'vitest';
import { manyPrefixes, Trace } from '../../../../fixtures/trace.js';
import { dataPath, describeWithData } from '../../../support/data.js';
import { analyzed, rowsOf } from '../../../support/run.js';
import { DEMO, markdownOf, markupDatabase, PEER, pageOf, START } from './pages.js';

const findingsIn = (markdown) => markdown.match(/^- \*\*.*/gm).map((line) => line.slice(2).replaceAll('**', ''));
const sectionIn = (markdown, title) => markdown.split(`\n## ${title}\n`)[1].split('\n## ')[0].trim();
const count = (number) => number.toLocaleString('en');
const markdownFor = async (input, options) => markdownOf((await analyzed(input, options)).db);

describe('the bundled trace', () => {
  /** The findings open with this many. */
  const INCIDENTS = 3;
  let db, markdown;

  beforeAll(async () => {
    ({ db } = await analyzed(DEMO, { collectors: ['demo'] }));
    markdown = await markdownOf(db);
  });

  it('has the same findings in Markdown as on the page', async () => {
    const { document } = parseHTML(readFileSync(await pageOf(db), 'utf8'));
    const shown = [...document.querySelectorAll('#findings li')].map((item) => item.textContent.trim());
    expect(shown).toHaveLength(INCIDENTS + 6);
    expect(shown[0]).toMatch(/^Possible /);
    expect(findingsIn(markdown)).toEqual(shown);
  });

  it('has the figures of the terminal reports', async () => {
    const report = (...args) => rowsOf([...args, '--db', db]);
    const summary = await report('report', 'summary');
    for (const row of summary) expect(markdown).toContain(`| ${row.class} | ${count(row.count)} |`);
    const [noise, burst, busiest, unstable] = findingsIn(markdown).slice(INCIDENTS);
    const noisy = summary.filter((row) => /^(table_exchange|duplicate)/.test(row.class));
    expect(noise).toContain(`${(100 * noisy.reduce((sum, row) => sum + row.share, 0)).toFixed(1)}% of the`);
    const bins = await report('report', 'timeline', '--bin', '5m');
    expect(burst).toContain(`${count(Math.max(...bins.map((bin) => bin.updates)))} updates in 5 minutes`);
    const [peer] = await report('report', 'peers');
    expect(busiest).toContain(`AS${peer.peer_asn} (${peer.peer_ip})`);
    const [prefix] = await report('report', 'prefixes');
    expect(unstable).toContain(`${prefix.prefix} (AS64726), with ${prefix.updates - prefix.table_exchange} updates`);
    const [full] = await report('recovery', 'resets', '--total');
    expect(markdown).toContain(`| full: whole table | ${count(full.overhead_bytes)} |`);
  });

  it('tells of the collector losing three peers, and of the hijack', () => {
    expect(markdown).toMatch(/burst ran from 02:30 to 02:35.*3 peers had dropped together \(hold timer expired\)/);
    expect(markdown).toMatch(/AS64666 announced the more-specific 193.0.14.128\/25.*4 peers from 04:00 to 04:40/);
  });
});

it('escapes markup from a trace in Markdown', async () => {
  const markdown = await markdownOf(await markupDatabase());
  expect(markdown).toContain(String.raw`\<img src=a.png\> \& "\*b\*" \| \[c\](d)`);
  expect(markdown).not.toMatch(/(?<!\\)</);
});

it('finds a burst of five minutes in two days, which are drawn in half hours', async () => {
  const trace = new Trace();
  for (let time = 0; time < 2 * 86_400; time += 300)
    trace.announce(START + time, PEER, manyPrefixes(time === 15_000 ? 50 : 10), `64501 ${time + 1}`);
  expect(await markdownFor(trace)).toContain('It brought 50 updates in 5 minutes, 5 times the median rate.');
});

describe('a section with no data says why in one line', () => {
  it('where there is only a RIB dump', async () => {
    const { db } = await analyzed(new Trace().rib(START, [[PEER, '10.0.0.0/24', '64501']]));
    const markdown = await markdownOf(db);
    const lines = {
      Updates: 'No input held an update.',
      'Peers and resets': 'No session reset or table transfer was logged or inferred.',
      'Prefixes and origins': 'No prefix had an update outside a table transfer.',
      Causes: 'There are no updates to explain.',
      'Watched addresses': 'No peer showed a route to a DNS server or another watched address.',
    };
    for (const [title, line] of Object.entries(lines)) expect(sectionIn(markdown, title)).toBe(line);
    expect(sectionIn(markdown, 'Recovery')).toMatch(/^There was no table transfer.*\n\n.*holds no simulation.*$/);
    expect(readFileSync(await pageOf(db), 'utf8')).not.toMatch(/<svg|NaN|undefined|Infinity/);
  });

  it('where there is a single update', async () => {
    const { db } = await analyzed(new Trace().announce(START, PEER, '10.0.0.0/24', '64501'));
    const page = readFileSync(await pageOf(db), 'utf8');
    expect(page).toContain('No table transfer was found, so there is none to leave out.');
    expect(page).not.toMatch(/<input|NaN|undefined|Infinity/);
  });
});

describe('the finding on watched addresses', () => {
  it('names an added address that had no route, and warns of routes taken on trust', async () => {
    const trace = new Trace().announce(START, PEER, '10.0.0.0/24', '64501').withdraw(START + 60, PEER, '10.9.0.0/24');
    const markdown = await markdownFor(trace, { watch: ['10.0.0.1', '203.0.113.9'] });
    expect(markdown).toMatch(/No new origin.*taken on trust, even a false one. No route was seen to 203.0.113.9./);
  });

  it('does not suggest a hijack for a route that came with the first table seen', async () => {
    const trace = new Trace()
      .announce(START, PEER, '10.0.0.0/16', '64501 64510')
      .drop(START + 600, PEER)
      .up(START + 660, PEER)
      .announce(START + 661, PEER, '10.0.0.0/16', '64501 64510')
      .announce(START + 662, PEER, manyPrefixes(5), '64501 64511')
      .withdraw(START + 3000, PEER, '10.0.4.0/24');
    const markdown = await markdownFor(trace, { watch: ['10.0.0.1'] });
    expect(markdown).toContain('It first came in a table transfer, so it may well have been there all along.');
    expect(markdown).not.toContain('A hijack looks like this');
  });
});

it('draws simulated schemes with the same results as one line that names them all', async () => {
  const { db } = await analyzed(DEMO);
  const flags = ['--peer-asn', '64501', '--scheme', 'full,gr,riblt', '--probability', '0.01,0.1', '--runs', '1'];
  await rowsOf(['recovery', 'simulate', DEMO, ...flags, '--db', db]);
  const { document } = parseHTML(readFileSync(await pageOf(db), 'utf8'));
  const legends = [...document.querySelectorAll('#recovery .legend')].slice(-2);
  expect(legends.map((legend) => [...legend.children].map((key) => key.textContent))).toEqual([
    ['full / gr', 'riblt'],
    ['full / gr / riblt'],
  ]);
});

describeWithData('the findings on real data', () => {
  it('put the hijack of YouTube first when its address is watched', async () => {
    const markdown = await markdownFor(dataPath('routeviews-2008-dns.mrt.gz'), { watch: ['208.65.153.238'] });
    expect(markdown).toMatch(
      /A route to 208.65.153.238 came from an origin not seen.*AS17557.*from 18:47 .* on 24 Feb/,
    );
  });
});
