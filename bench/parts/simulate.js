// `simulate` on CAIDA's graphs: 1,000 trials, and how the time grows with the trials and the links.
import { join } from 'node:path';
import { atMost, bgptrace, figure, seconds, sideBySide } from '../measure.js';

export const needsData = true;

const TRIALS = 1000;
const MORE = 4;
const LINKS = { 2008: 75_094, 2018: 261_340 };
/** How far above proportion a time may be. */
const LEEWAY = 1.25;
/** The dearest kind of trial: it draws adopters, and needs the routes both before and during the attack. */
const CASE = ['--attack', 'leak', '--defence', 'path-filter', '--adopters', '50%', '--format', 'csv'];

export default function simulate({ data, runs }) {
  const timing = (year, trials) => () =>
    seconds(
      bgptrace('simulate', '--as-rel', join(data, `side/${year}0101.as-rel.txt.bz2`), '--trials', trials, ...CASE),
    );
  const [start, usual, long, smallStart, small] = sideBySide(runs, [
    timing(2018, 1),
    timing(2018, TRIALS),
    timing(2018, MORE * TRIALS),
    timing(2008, 1),
    timing(2008, TRIALS),
  ]);
  const links = LINKS[2018] / LINKS[2008];
  return [
    atMost(10, figure('simulate, 1,000 trials on 60,000 ASes', usual, 's')),
    atMost(
      LEEWAY,
      figure('simulate, four times the trials: time for a trial', (long - start) / (usual - start) / MORE, 'times'),
    ),
    atMost(
      LEEWAY,
      figure('simulate, 2018 against 2008: time for a link', (usual - start) / (small - smallStart) / links, 'times'),
    ),
  ];
}
