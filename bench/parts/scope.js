// A scoped `analyze` beside `zcat`, and `dump --db` of a day beside the baseline.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { atLeast, atMost, bgptrace, figure, freshAnalysis, onBaseline, seconds, sideBySide } from '../measure.js';

export const needsData = true;

const [RIS, DAY] = ['ris-rrc12-2021', 'routeviews-2008'];
/** A beacon of RIPE RIS, which changes on a schedule, and the AS of all beacons. */
const [PREFIX, AS] = ['84.205.64.0/24', '12654'];

function scoped({ data, scratch, runs }) {
  const [folder, db] = [join(data, RIS), join(scratch, 'scoped.db')];
  const [zcat, byPrefix, byOrigin] = sideBySide(runs, [
    () => seconds(['zcat', ...readdirSync(folder).map((name) => join(folder, name))]),
    () => seconds(freshAnalysis(db, folder, '--prefix', PREFIX)),
    () => seconds(freshAnalysis(db, folder, '--origin-asn', AS)),
  ]);
  return [
    figure(`${RIS}: zcat`, zcat, 's'),
    figure(`${RIS}: analyze --prefix`, byPrefix, 's'),
    atMost(2, figure(`${RIS}: analyze --prefix, time against zcat`, byPrefix / zcat, 'times')),
    figure(`${RIS}: analyze --origin-asn`, byOrigin, 's'),
    figure(`${RIS}: analyze --origin-asn, time against zcat`, byOrigin / zcat, 'times'),
  ];
}

/** Each build reads a database of its own making. */
function storedDump({ data, scratch, runs, baseline }) {
  const builds = [(command) => command, ...(baseline ? [(command) => onBaseline(baseline, command)] : [])];
  const timings = builds.map((withBuild, i) => {
    const db = join(scratch, `day-${i}.db`);
    seconds(withBuild(freshAnalysis(db, join(data, DAY))));
    return () => seconds(withBuild(bgptrace('dump', '--db', db)));
  });
  const [ours, theirs] = sideBySide(runs, timings);
  const own = figure(`${DAY}: dump --db`, ours, 's');
  if (!baseline) return [own];
  return [own, atLeast(2, figure(`${DAY}: dump --db, speed against ${baseline.name}`, theirs / ours, 'times'))];
}

export default function scope(options) {
  return [...scoped(options), ...storedDump(options)];
}
