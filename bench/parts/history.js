// The history's size, how soon it answers, and what it costs `analyze`.
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { report } from '../../dist/index.js';
import { manyPrefixes, Trace } from '../../fixtures/trace.js';
import { writeLargeTrace } from '../large-trace.js';
import { atLeast, atMost, bgptrace, figure, freshAnalysis, seconds, secondsAndPeak, sideBySide } from '../measure.js';

export const needsData = true;

/** The victim of the hijack, an AS with an outage, and two with hundreds of prefixes and many customers inside them. */
const ASES = ['AS36561', 'AS39010', 'AS9498', 'AS701'];

function sizeAndSpeed(set, { data, scratch, runs }) {
  const [db, bare] = [join(scratch, 'history.db'), join(scratch, 'bare.db')];
  const [without, withHistory, scan, dump] = sideBySide(runs, [
    () => seconds(freshAnalysis(bare, join(data, set), '--no-history')),
    () => seconds(freshAnalysis(db, join(data, set))),
    // No stored sum can answer a filter on paths, and every path passes this one.
    () => seconds(bgptrace('report', 'peers', '--db', db, '--as-path', '^', '--with-withdrawals')),
    () => seconds(bgptrace('dump', '--db', db)),
  ]);
  const bytes = readdirSync(`${db}.history`).reduce((sum, file) => sum + statSync(join(`${db}.history`, file)).size, 0);
  const updates = report('summary', { db }).reduce((sum, { count }) => sum + count, 0);
  return [
    atMost(4, figure(`${set}: history for each update`, bytes / updates, 'bytes')),
    figure(`${set}: analyze`, withHistory, 's'),
    figure(`${set}: analyze --no-history`, without, 's'),
    atLeast(3, figure(`${set}: one scan of all the history, speed against analyze`, withHistory / scan, 'times')),
    figure(`${set}: dump --db`, dump, 's'),
  ];
}

function questions({ data, scratch, runs }) {
  const db = join(scratch, 'history.db');
  seconds(freshAnalysis(db, join(data, 'routeviews-2008'), join(data, 'incidents/youtube-2008')));
  const targets = ['208.65.153.0/24', ...ASES];
  const times = sideBySide(
    runs,
    targets.map((target) => () => seconds(bgptrace('history', target, '--db', db))),
  );
  return [
    ...targets.map((target, i) =>
      atMost(i === 0 ? 1 : 2, figure(`three days of 2008: history ${target}`, times[i], 's')),
    ),
    atMost(
      1,
      figure(
        `three days of 2008: the page of ${targets[0]}`,
        seconds(bgptrace('history', targets[0], '--db', db, '--format', 'html')),
        's',
      ),
    ),
    figure('three days of 2008: report stuck', seconds(bgptrace('report', 'stuck', '--db', db)), 's'),
  ];
}

const ORIGINS = 10_000;

/** Origins that take one prefix by turns, each with a prefix of its own inside it. */
function manyOrigins({ scratch, runs }) {
  const [file, db] = [join(scratch, 'origins.mrt'), join(scratch, 'history.db')];
  const trace = new Trace();
  for (const [i, own] of manyPrefixes(ORIGINS).entries())
    trace.announce(
      1_600_000_000 + i,
      { ip: `192.0.2.${1 + (i % 8)}`, asn: 1 + (i % 8) },
      ['10.0.0.0/8', own],
      `${1 + (i % 8)} ${100 + i}`,
    );
  writeFileSync(file, trace.bytes());
  seconds(freshAnalysis(db, file));
  const ask =
    (...flags) =>
    () =>
      seconds(bgptrace('history', '10.0.0.0/8', '--db', db, ...flags));
  const [story, page] = sideBySide(runs, [ask(), ask('--format', 'html')]);
  return [
    atMost(2, figure('10,000 origins: the story', story, 's')),
    atMost(3, figure('10,000 origins: the page', page, 's')),
  ];
}

/** With fewer than the first number of updates, a run ends before the buffers of the history have filled. */
const UPDATES = [8e6, 80e6];

function memory({ scratch }) {
  const [file, db] = [join(scratch, 'large.mrt'), join(scratch, 'history.db')];
  const [short, long] = UPDATES.map((updates) => {
    writeLargeTrace(file, { peers: 10, prefixes: 1e5, updates });
    const commands = {
      analyze: freshAnalysis(db, file),
      'dump --db': bgptrace('dump', '--db', db),
      'report stuck': bgptrace('report', 'stuck', '--db', db),
    };
    return Object.entries(commands).map(([name, command]) => ({ name, ...secondsAndPeak(command, scratch) }));
  });
  return short.flatMap(({ name, peak }, i) => [
    figure(`${UPDATES[0] / 1e6} million updates: ${name}, peak memory`, peak / 1e6, 'MB'),
    atMost(1.25, figure(`ten times the updates: ${name}, peak memory against that`, long[i].peak / peak, 'times')),
  ]);
}

export default function history(options) {
  return [
    ...['ris-rrc12-2021', 'routeviews-2008'].flatMap((set) => sizeAndSpeed(set, options)),
    ...questions(options),
    ...manyOrigins(options),
    ...memory(options),
  ];
}
