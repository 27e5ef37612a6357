// How often a drafted network file, which nobody has reviewed, would have woken its operator on the next day.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { seeded } from '../../fixtures/random.js';
import { atMost, bgptrace, figure, freshAnalysis, median, seconds } from '../measure.js';

/** Most ASes have a prefix or two, so as many are drawn from each size. These are the fewest usual prefixes of each. */
const SIZES = [1, 2, 5, 20, 100];
const OF_EACH_SIZE = 10;
const CHECKED_DAY = '20080224';
const CHECKED_TIME = ['--start', '2008-02-24T00:05:00Z', '--end', '2008-02-25'];
const FIRST_PRIVATE_AS = 64512;

async function drawn(db, seed) {
  const { report } = await import('../../dist/index.js');
  const counts = new Map();
  for (const { origin_asn: asn, normal } of report('owners', { db }))
    if (normal && asn < FIRST_PRIVATE_AS) counts.set(asn, (counts.get(asn) ?? 0) + 1);
  const random = seeded(seed);
  return SIZES.flatMap((size) => {
    const left = [...counts.keys()].filter((asn) => SIZES.findLast((least) => counts.get(asn) >= least) === size);
    return Array.from({ length: OF_EACH_SIZE }, () => ({
      size,
      asn: left.splice(Math.floor(random() * left.length), 1)[0],
    }));
  });
}

/** What `network init` writes, but with the incidents judged once for all ASes. */
async function writeDrafts(db, ases, folder) {
  const [{ draftNetwork }, { evidenceIn }, { readSnapshot }] = await Promise.all(
    ['features/network/draft/draft', 'features/network/draft/evidence', 'query/snapshot'].map(
      (name) => import(`../../dist/${name}.js`),
    ),
  );
  readSnapshot(db, {}, (open) => {
    const evidence = evidenceIn(open, {});
    for (const { asn } of ases) writeFileSync(join(folder, `${asn}.yml`), draftNetwork(evidence, [asn]).text);
  });
}

/** Leaves each AS's draft and alerts in the folder. */
export async function noise({ earlier, whole, seed, folder }) {
  mkdirSync(folder, { recursive: true });
  const ases = await drawn(earlier, seed);
  await writeDrafts(earlier, ases, folder);
  const results = ases.map(({ asn, size }) => {
    const [file, output] = ['yml', 'json'].map((ending) => join(folder, `${asn}.${ending}`));
    seconds(bgptrace('network', 'check', file, '--db', whole, ...CHECKED_TIME, '--format', 'json', '--output', output));
    return { asn, size, count: JSON.parse(readFileSync(output, 'utf8')).length };
  });
  const countsOf = (some) => some.map(({ count }) => count);
  const worst = results.toSorted((a, b) => b.count - a.count).slice(0, 3);
  return [
    atMost(
      0,
      figure(`${results.length} drafted networks, seed ${seed}: median in a day`, median(countsOf(results)), 'alerts'),
    ),
    figure('the same: networks with no alert', results.filter(({ count }) => count === 0).length, 'ASes'),
    ...SIZES.map((least) =>
      figure(
        `the same: median of the size that begins at ${least} prefixes`,
        median(countsOf(results.filter(({ size }) => size === least))),
        'alerts',
      ),
    ),
    ...worst.map(({ asn, count }) => figure(`the same: among the worst, AS${asn}`, count, 'alerts')),
  ];
}

export const needsData = true;

export default function networkNoise({ data, scratch, seed, keep = scratch }) {
  const files = ['routeviews-2008', 'incidents/youtube-2008'].flatMap((set) =>
    readdirSync(join(data, set)).map((name) => join(data, set, name)),
  );
  const before = files.filter((file) => basename(file) < `updates.${CHECKED_DAY}`);
  const [earlier, whole] = ['earlier.db', 'whole.db'].map((name) => join(scratch, name));
  seconds(freshAnalysis(earlier, ...before, '--no-history'));
  seconds(freshAnalysis(whole, ...files));
  return noise({ earlier, whole, seed, folder: join(keep, 'networks') });
}
