// Memory at today's table sizes, and how time and memory grow with the length of a trace.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { report } from '../../dist/index.js';
import { writeLargeTrace } from '../large-trace.js';
import { atLeast, atMost, figure, freshAnalysis, median, onBaseline, secondsAndPeak } from '../measure.js';

const BARE = ['--no-history'];
const OFTEN = ['--checkpoint-every', '20s'];

/** The medians of a run with each set of flags, and of the baseline's if there is one. They take turns. */
function analyzeGenerated(shape, { scratch, runs, baseline }, variants = { bare: BARE }) {
  const [file, db] = [join(scratch, 'large.mrt'), join(scratch, 'large.db')];
  writeLargeTrace(file, shape);
  const ours = (flags) => {
    const measured = secondsAndPeak(freshAnalysis(db, file, ...flags), scratch);
    const counted = report('summary', { db }).reduce((sum, { count }) => sum + count, 0);
    if (counted !== shape.updates) throw new Error(`${counted} of ${shape.updates} updates were counted`);
    return measured;
  };
  const rounds = Array.from({ length: runs }, () => ({
    ...(baseline && { theirs: secondsAndPeak(onBaseline(baseline, freshAnalysis(db, file, ...OFTEN)), scratch) }),
    ...Object.fromEntries(Object.entries(variants).map(([name, flags]) => [name, ours(flags)])),
  }));
  rmSync(file);
  const middle = (who, what) => median(rounds.map((round) => round[who][what]));
  return Object.fromEntries(
    Object.keys(rounds[0]).map((who) => [who, { seconds: middle(who, 'seconds'), peak: middle(who, 'peak') }]),
  );
}

export default function scale(options) {
  const { baseline } = options;
  const variants = { bare: BARE, often: [...BARE, ...OFTEN], withHistory: OFTEN };
  const { bare, often, withHistory, theirs } = analyzeGenerated(
    { peers: 50, prefixes: 1e6, updates: 20e6 },
    options,
    variants,
  );
  const [short, long] = [5e6, 50e6].map(
    (updates) => analyzeGenerated({ peers: 10, prefixes: 1e5, updates }, { ...options, baseline: undefined }).bare,
  );
  const largeFigure = (what, value, unit) => figure(`50 million routes, then 20 million updates: ${what}`, value, unit);
  const against = () => [
    largeFigure(`the same with ${baseline.name}`, theirs.seconds, 's'),
    atLeast(1, largeFigure(`speed against ${baseline.name}`, theirs.seconds / withHistory.seconds, 'times')),
  ];
  return [
    atMost(4.5, largeFigure('peak memory', bare.peak / 1e9, 'GB')),
    largeFigure('time', bare.seconds, 's'),
    atMost(4.5, largeFigure('with a checkpoint every 20 s, peak memory', often.peak / 1e9, 'GB')),
    largeFigure('with a checkpoint every 20 s, time', often.seconds, 's'),
    atMost(4.5, largeFigure('with those and the history, peak memory', withHistory.peak / 1e9, 'GB')),
    largeFigure('with those and the history, time', withHistory.seconds, 's'),
    ...(baseline ? against() : []),
    figure('a million routes, then 5 million updates: peak memory', short.peak / 1e6, 'MB'),
    figure('a million routes, then 5 million updates: time', short.seconds, 's'),
    atMost(1.25, figure('ten times the updates: peak memory against that', long.peak / short.peak, 'times')),
    atMost(11, figure('ten times the updates: time against that', long.seconds / short.seconds, 'times')),
  ];
}
