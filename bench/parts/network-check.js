// `network check` of a real day, for a network that has the 10,000 prefixes of the largest origins.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { groupBy } from '../../dist/base/grouping.js';
import { historyOf } from '../../dist/features/history/of-snapshot.js';
import { routesAt } from '../../dist/features/history/tables.js';
import { withDatabase } from '../../dist/store/database.js';
import { atMost, bgptrace, figure, freshAnalysis, median, seconds, secondsAndPeak } from '../measure.js';

export const needsData = true;

const LISTED = 10_000;
const MOST_SECONDS = 10;
const DAY_FILES = 'updates.20080219.';

function largestOrigins(db) {
  const history = historyOf(db);
  const routes = [];
  for (const [{ prefix, originAsn }] of routesAt(history, {}, history.spans.at(-1).end))
    if (originAsn !== 0) routes.push({ prefix: prefix.text, origins: [originAsn] });
  const byOrigin = [...groupBy(routes, ({ origins }) => origins[0]).values()].sort((a, b) => b.length - a.length);
  const prefixes = [...new Map(byOrigin.flat().map((one) => [one.prefix, one])).values()].slice(0, LISTED);
  return { asns: [...new Set(prefixes.map(({ origins }) => origins[0]))], prefixes };
}

export default function networkCheck({ scratch, runs }) {
  const folder = join(process.env.BGPTRACE_DATA, 'routeviews-2008');
  const inputs = readdirSync(folder).filter((name) => name.startsWith(DAY_FILES));
  const [db, file] = ['day.db', 'network.yml'].map((name) => join(scratch, name));
  seconds(freshAnalysis(db, ...inputs.map((name) => join(folder, name))));
  writeFileSync(file, JSON.stringify(withDatabase(db, 'read', largestOrigins)));
  const command = bgptrace('network', 'check', file, '--db', db, '--format', 'csv');
  const all = Array.from({ length: runs }, () => secondsAndPeak(command, scratch));
  return [
    atMost(
      MOST_SECONDS,
      figure('network check of a day, 10,000 listed prefixes', median(all.map((one) => one.seconds)), 's'),
    ),
    figure('  peak memory', median(all.map((one) => one.peak)) / 1e6, 'MB'),
  ];
}
