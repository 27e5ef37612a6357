// `restart check --each link` on a real map and on a large made-up one, and `restart study` on the Rocketfuel maps.
import { hash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { atMost, bgptrace, figure, seconds, sideBySide } from '../measure.js';

export const needsData = true;

const MAPS = [1221, 1755, 3257, 3967, 6461];
/** The router of AS3257 that has the most neighbours. */
const BUSIEST = 'London217';
const [COLUMNS, ROWS] = [40, 25];

/** A grid with uneven metrics. Its paths are longer than a real network's, so each failure matters to more routers. */
function grid() {
  const lines = [];
  const link = (a, b) => lines.push(`r${a} r${b} ${1 + (hash('md5', `${a} ${b}`, 'buffer')[0] % 20)}`);
  for (let router = 0; router < COLUMNS * ROWS; router++) {
    if (router % COLUMNS > 0) link(router - 1, router);
    if (router >= COLUMNS) link(router - COLUMNS, router);
  }
  return lines.join('\n');
}

export default function restart({ data, runs, scratch }) {
  const map = (asn) => join(data, `restart/rocketfuel/${asn}.weights.intra`);
  const generated = join(scratch, 'grid.txt');
  writeFileSync(generated, grid());
  const middle = `r${Math.floor(ROWS / 2) * COLUMNS + COLUMNS / 2}`;
  const eachLink = (file, router) =>
    seconds(bgptrace('restart', 'check', file, '--router', router, '--each', 'link', '--format', 'csv'));
  const [real, large, study] = sideBySide(runs, [
    () => eachLink(map(3257), BUSIEST),
    () => eachLink(generated, middle),
    () => MAPS.reduce((total, asn) => total + seconds(bgptrace('restart', 'study', map(asn))), 0),
  ]);
  return [
    atMost(2, figure('restart check, every link and scheme, AS3257', real, 's')),
    atMost(60, figure('restart check, every link and scheme, 1,000 routers', large, 's')),
    atMost(120, figure('restart study, five Rocketfuel maps', study, 's')),
  ];
}
