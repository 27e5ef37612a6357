import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Chance, Sampler } from '../../../src/features/simulate/draws.js';
import { Mean } from '../../../src/features/simulate/mean.js';
import { readGraph } from '../../../src/features/simulate/read.js';
import { report, simulate } from '../../../src/index.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../../support/run.js';

const asRel = 'fixtures/as-rel.txt';
const [VICTIM, ATTACKER] = [64510, 64511];
const PARTIES = { asRel, victim: VICTIM, attacker: ATTACKER };
const NAMED = `--victim ${VICTIM} --attacker ${ATTACKER}`;
const words = (line, graph = asRel) => ['simulate', '--as-rel', graph, ...line.split(' ')];
const prose = async (line) => (await bgptrace(words(line))).stdout.replace(/\s+/g, ' ');

test('the answer comes in words first, and the library gives the rows of JSON', async () => {
  expect(await prose(`${NAMED} --defence rov,none --adopters top:1`)).toContain(
    'You are AS64510. If AS64511 announced your prefix, 70% of networks would send traffic for your prefix to AS64511. ' +
      'With origin validation at the largest: 50%. attack defence',
  );
  expect(await rowsOf(words(`${NAMED} --defence none,aspa`))).toEqual(
    await simulate({ ...PARTIES, defence: ['none', 'aspa'] }),
  );
});

test('--explain gives each offer, and why it lost', async () => {
  const offers = async (explain, options) =>
    (await simulate({ ...PARTIES, explain, ...options })).map(
      ({ neighbour_asn, outcome }) => `${neighbour_asn} ${outcome}`,
    );
  expect(await offers(64496)).toEqual(['64500 chosen', '64497 less-preferred', '64501 higher-asn']);
  expect(await offers(64501, { defence: 'rov' })).toEqual([
    '64500 chosen',
    '64496 less-preferred',
    '64497 less-preferred',
    '64511 rejected',
  ]);
  expect(await offers(64502, { policy: 'shortest' })).toEqual(['64511 chosen', '64497 longer', '64507 loop']);
  expect(await prose(`${NAMED} --explain 64501`)).toContain(
    'AS64501 takes the route of its customer AS64511, and its traffic reaches an attacker',
  );
});

test('trials give the mean over all attackers, the same for a seed whatever else is asked', async () => {
  const others = [...(await readGraph({ asRel })).asns].filter((asn) => asn !== VICTIM);
  const each = await Promise.all(
    others.map(async (attacker) => (await simulate({ ...PARTIES, attacker }))[0].to_attacker_share),
  );
  const truth = each.reduce((sum, share) => sum + share) / each.length;
  const options = { asRel, victim: VICTIM, trials: 2000, defence: 'rov', adopters: '50%' };
  const [nobody, half, all] = await simulate({ ...options, adopters: ['0%', '0.5', '100%'] });
  expect([nobody.to_attacker_low < truth, truth < nobody.to_attacker_high, all.to_attacker]).toEqual([true, true, 0]);
  expect(nobody.to_attacker_high - nobody.to_attacker_low).toBeLessThan(0.03);
  const reversed = tempFile(readFileSync(asRel, 'utf8').split('\n').reverse().join('\r\n'), 'graph.txt');
  expect(await simulate({ ...options, asRel: reversed })).toEqual([half]);
  expect(await simulate({ ...options, seed: 1 })).not.toEqual([half]);
});

test("each end of the interval is Student's, with one more trial at that extreme", () => {
  const mean = new Mean();
  for (const value of [49, 50, 50, 51]) mean.add(value);
  // 0, 49, 50, 50 and 51 have the mean 40 and the standard error 10.005, and t is 2.776.
  expect(mean.interval(100).map((end) => end.toFixed(3))).toEqual(['0.122', '0.878']);
});

test.each([2, 10, 30, 300])('the interval of %i skewed trials holds the true mean', (trials) => {
  const [runs, whole] = [400, 1000];
  for (const rare of [1, 5, 50]) {
    const truth = (rare * 900 + (100 - rare) * 0.5) / 100 / whole;
    let held = 0;
    for (let seed = 0; seed < runs; seed++) {
      const [chance, mean] = [new Chance(seed, trials, 'skew'), new Mean()];
      for (let i = 0; i < trials; i++) mean.add(chance.below(100) < rare ? 900 : chance.below(2));
      const [low, high] = mean.interval(whole);
      held += Number(low <= truth && truth <= high);
    }
    expect(held / runs).toBeGreaterThan(0.93);
  }
});

test('a row in which nothing is drawn has no interval', async () => {
  const rows = await simulate({ ...PARTIES, trials: 100, defence: ['none', 'rov'], adopters: ['50%', 'top:1'] });
  expect(rows.map(({ to_attacker_high: high }) => high !== null)).toEqual([false, false, true, false]);
});

test.each([
  ['--victim 64510 --attacker 64501 --attack leak', 'Before the leak, 30% already sent it through AS64501'],
  ['--victim 64510 --attacker 64500 --attack forged-origin', 'Before the attack, 100% already sent it through AS64500'],
  [
    '--victim 64510 --attacker 64501 --defence rov',
    'everywhere: 0%, and the share with no route would rise from 0.0% to 20.0%.',
  ],
  [`${NAMED} --defence rov`, 'With origin validation everywhere: 0%. attack'],
  [`${NAMED} --defence rov --adopters 75%,12.5%`, /at 3 in 4 networks: .* at 125 in 1,000 networks: /],
  ['--trials 100', /^If a random attacker announced a random victim's prefix, on average \d+% of networks/],
  ['--victim 64510 --attacker 64501 --defence rov --explain all', 'from 0 of 10 ASes. The route is lost at 2 ASes.'],
])('the words for %s', async (line, expected) => {
  expect(await prose(line)).toMatch(expected);
});

test('--explain all lists the fooled first, and of those the new ones', async () => {
  const rows = await rowsOf(words('--victim 64510 --attacker 64501 --attack leak --explain all'));
  const kinds = new Set(rows.map(({ traffic_before: before, traffic }) => `${before} ${traffic}`));
  expect([...kinds]).toEqual(['to_victim to_attacker', 'to_attacker to_attacker', 'to_victim to_victim']);
});

test.each([
  [{ adopters: '50%' }, ['--adopters changes nothing']],
  [{ adoptersFile: tempFile('64501', 'a.txt') }, ['--adopters-file changes nothing']],
  [{ trials: 5, seed: 1, defence: 'rov', adopters: 'top:1' }, ['--trials changes nothing', '--seed changes nothing']],
  [{ trials: 99, attacker: undefined }, ['only 99 trials']],
  [{ trials: 100, seed: 1, defence: 'rov', adopters: '50%' }, []],
])('the warnings for %j', async (options, expected) => {
  const warnings = [];
  await simulate({ ...PARTIES, ...options, onWarning: (text) => warnings.push(text) });
  expect(warnings).toEqual(expected.map((text) => expect.stringContaining(text)));
});

test('conflicting lines cause a warning, here and in attach, and repeated ones do not', async () => {
  const graph = tempFile(`${readFileSync(asRel)}64510|64500|0\n64497|64496|0\n64496|64500|-1\n`, 'graph.txt');
  const warning = 'conflicting lines for 1 link, such as between AS64500 and AS64510';
  expect((await bgptrace(words(NAMED, graph))).stderr).toContain(warning);
  expect((await bgptrace(['attach', graph, '--db', join(tempDir(), 'new.db')])).stderr).toContain(warning);
  expect(await simulate({ ...PARTIES, asRel: graph })).toEqual(await simulate(PARTIES));
});

test('the page keeps unlike adopters apart, and draws intervals and the share before a leak', async () => {
  const line = '--victim 64510 --trials 100 --attack leak --defence aspa --adopters top:1,50%,all --format html';
  const figures = (await bgptrace(words(line))).stdout.match(/<figure>.*?<\/figure>/gs);
  const steps = (figure) => [...figure.matchAll(/<span style="left[^>]*>([^<]*)/g)].map(([, label]) => label);
  expect(figures.map(steps)).toEqual([
    ['none', 'top:1', 'all'],
    ['none', '50%', 'all'],
  ]);
  for (const figure of figures) {
    expect(figure).toMatch(/Before the attack.*stroke-opacity="0.4"/s);
    expect(figure).not.toContain('fooled');
  }
});

test('a sample has its size, and is connected', async () => {
  const graph = await readGraph({ asRel: tempFile(`${readFileSync(asRel)}1|2|-1\n`, 'graph.txt') });
  for (let size = 3; size <= 12; size++)
    for (let trial = 0; trial < 20; trial++) {
      const sample = new Sampler(graph, size).draw(new Chance(0, trial, 'sample'));
      const reached = new Set([0]);
      for (const as of reached) for (const neighbour of sample.around(as)) reached.add(neighbour);
      expect([sample.size, reached.size]).toEqual([size, size]);
    }
  const rows = await simulate({ asRel, trials: 5, sample: 10, randomAttackers: ['4%', '30%'], policy: 'shortest' });
  expect(rows).toMatchObject([
    { attacker_count: 1, ases: 8, unreachable: 0 },
    { attacker_count: 3, ases: 6 },
  ]);
});

test.each([
  'AS64501\r\nas 64502 # ours\r\n',
  '64501 Level 3\n64502,"Example, Inc."\n',
  'rank,name,ASN\n1,"A, B",64501\n2,Big Net,64502\n',
  'sep=;\n"AS number";name\n64501;a\n64502;b\n',
])('reads the adopters in %j', async (text) => {
  const [row] = await simulate({ ...PARTIES, defence: 'rov', adoptersFile: tempFile(text, 'adopters.txt') });
  expect(row).toMatchObject({ adopters: 'file', adopter_count: 2, to_attacker: 0 });
});

test.each(['64501,64502', 'asn\n64 501', 'asn,name\n64.501,a', '64501\n#N/A', 'name\n64501'])(
  'refuses the adopters in %j',
  async (text) => {
    await expect(simulate({ ...PARTIES, adoptersFile: tempFile(text, 'adopters.txt') })).rejects.toThrow(
      /adopters.txt, line \d/,
    );
  },
);

test('warns of adopters that are not there, and of a graph in pieces', async () => {
  const warnings = [];
  const pieces = tempFile(`${readFileSync(asRel)}1|2|-1\n1|3|-1\n`, 'graph.txt');
  await simulate({
    ...PARTIES,
    asRel: pieces,
    defence: 'rov',
    adoptersFile: tempFile('64501\n7\n', 'a.txt'),
    onWarning: (text) => warnings.push(text),
  });
  expect(warnings).toEqual([
    expect.stringContaining('such as AS7'),
    expect.stringContaining('about 23% of the ASes have no route'),
  ]);
});

test("the map gives what a file of the map's links gives", async () => {
  const { db } = await analyzed('fixtures/demo');
  const lines = report('links', { db }).flatMap(({ asn, neighbour_asn: other, relationship, normal }) =>
    normal
      ? ({ customer: `${asn}|${other}|-1`, provider: `${other}|${asn}|-1`, peer: `${asn}|${other}|0` }[relationship] ??
        [])
      : [],
  );
  expect(await simulate({ db, trials: 20 })).toEqual(
    await simulate({ asRel: tempFile(lines.join('\n'), 'graph.txt'), trials: 20 }),
  );
  await expect(simulate({ db: join(tempDir(), 'none.db'), trials: 1 })).rejects.toThrow(/or give --as-rel/);
});

test.each([
  ['--victim 7 --attacker 64511', 1, 'AS7 is not in fixtures/as-rel.txt'],
  [`${NAMED},8`, 1, 'AS8 is not in'],
  [`${NAMED} --explain 9`, 1, 'AS9 is not in'],
  [`${NAMED},AS64510`, 2, 'AS64510 is both the victim and an attacker'],
  [`${NAMED} --explain 64510`, 2, 'explain another AS'],
  [`${NAMED} --adopters 20`, 2, 'top:20'],
  [`${NAMED} --adopters 101%`, 2, 'a share like 50%'],
  ['--trials 1000001', 1, 'over the limit of 1,000,000'],
  [
    '--trials 1000000 --sample 12 --attack exact,leak --defence none,rov,aspa --adopters 1%,2%',
    1,
    'at most 865,890 trials',
  ],
  ['--victim 64510', 2, '--trials'],
  ['--trials 1 --sample 13', 1, 'only 12 connected ASes'],
  ['--trials 1 --random-attackers 11', 1, 'leave none to fool'],
])('%s is refused in one line', async (line, status, message) => {
  const result = await bgptrace(words(line));
  expect([result.status, result.stdout, result.stderr.trim().split('\n')]).toEqual([
    status,
    '',
    [expect.stringContaining(message)],
  ]);
});

test.each([
  ['1|2|-1\n2|3|-1\n3|4|-1\n4|2|-1\n4|5|-1', 'AS2, AS4, AS3, AS2'],
  ['1|2|-1\n2|1|-1\n2|3|0', 'AS1, AS2, AS1'],
  ['1|2|-1\n2|2|-1\n1|3|-1', 'AS2, AS2'],
])('a loop of providers is named', async (text, loop) => {
  await expect(simulate({ asRel: tempFile(text, 'graph.txt'), trials: 1 })).rejects.toThrow(
    `customer of the next: ${loop};`,
  );
});

test('a signal stops the trials', async () => {
  await expect(simulate({ asRel, trials: 1e6, signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
});

test('the page plots each defence from no adopters on, and keeps the name of a file as text', async () => {
  const graph = tempFile(readFileSync(asRel), '<b>.txt');
  const { stdout } = await bgptrace(
    words(`${NAMED} --attack exact,leak --defence rov --adopters all,top:1 --format html`, graph),
  );
  expect(stdout.match(/<figure>/g)).toHaveLength(2);
  expect(stdout).toMatch(/>none<\/span><span[^>]*>top:1<\/span><span[^>]*>all</);
  expect(stdout).toMatch(/70\.0%.*50\.0%.*>0\.0%/s);
  expect(stdout).toContain('No defence and origin validation');
  expect(stdout).not.toContain('<b>');
});
