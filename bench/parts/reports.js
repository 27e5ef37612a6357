// The size of a real day's database, the time of each report on it, and start-up.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { REPORTS } from '../../dist/runs/report/catalog.js';
import { atMost, bgptrace, figure, freshAnalysis, seconds, sideBySide } from '../measure.js';

const START_UPS = 21;
/** Those of an instant read the whole history, and `prefixes` has far more rows than the rest; they are timed apart. */
const FROM_SUMS = Object.keys(REPORTS).filter(
  (name) => !REPORTS[name].options?.includes('at') && !['prefixes', 'stuck'].includes(name),
);

const bytesIn = (folder) => readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);

export const needsData = true;

export default function reports({ data, scratch, runs }) {
  const [input, db] = [join(data, 'routeviews-2008'), join(scratch, 'day.db')];
  seconds(freshAnalysis(db, input));
  const time = (...args) => sideBySide(runs, [() => seconds(bgptrace('report', ...args, '--db', db))])[0];
  const slowest = (what, ...flags) => {
    const times = FROM_SUMS.map((name) => [name, time(name, ...flags)]);
    const [name, value] = times.reduce((a, b) => (b[1] > a[1] ? b : a));
    return atMost(1, figure(`slowest other report ${what} (${name})`, value, 's'));
  };
  const [bare, help] = sideBySide(START_UPS, [
    () => seconds([process.execPath, '-e', '0']),
    () => seconds(bgptrace('--help')),
  ]);
  return [
    atMost(Math.floor(bytesIn(input) / 1e6), figure('routeviews-2008: database', statSync(db).size / 1e6, 'MB')),
    figure('routeviews-2008: checkpoint', bytesIn(`${db}.checkpoint`) / 1e6, 'MB'),
    slowest('as a table'),
    slowest('with all its rows as JSON', '--format', 'json'),
    atMost(1, figure('report prefixes as a table', time('prefixes'), 's')),
    atMost(1.5, figure('report prefixes with all its rows as JSON', time('prefixes', '--format', 'json'), 's')),
    figure('report tables', time('tables'), 's'),
    figure('report html', time('html', '--output', join(scratch, 'day.html')), 's'),
    atMost(60, figure('--help, more than node -e 0', (help - bare) * 1000, 'ms')),
  ];
}
