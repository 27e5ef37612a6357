// Memory at today's table sizes, and how time and memory grow with the length of a trace.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { report } from '../../dist/index.js';
import { writeLargeTrace } from '../large-trace.js';
import { atLeast, atMost, figure, freshAnalysis, median, onBaseline, secondsAndPeak } from '../measure.js';

/** The medians of our runs, and of the baseline's if there is one. They take turns. */
function analyzeGenerated(shape, { scratch, runs, baseline }) {
  const [file, db] = [join(scratch, 'large.mrt'), join(scratch, 'large.db')];
  writeLargeTrace(file, shape);
  const rounds = Array.from({ length: runs }, () => ({
    theirs: baseline && secondsAndPeak(onBaseline(baseline, freshAnalysis(db, file)), scratch),
    ours: secondsAndPeak(freshAnalysis(db, file, '--no-history'), scratch),
  }));
  rmSync(file);
  const counted = report('summary', { db }).reduce((sum, { count }) => sum + count, 0);
  if (counted !== shape.updates) throw new Error(`${counted} of ${shape.updates} updates were counted`);
  const middle = (who, what) => median(rounds.map((round) => round[who]?.[what]));
  return {
    seconds: middle('ours', 'seconds'),
    peak: middle('ours', 'peak'),
    baselineSeconds: middle('theirs', 'seconds'),
  };
}

export default function scale(options) {
  const { baseline } = options;
  const large = analyzeGenerated({ peers: 50, prefixes: 1e6, updates: 20e6 }, options);
  const [short, long] = [5e6, 50e6].map((updates) =>
    analyzeGenerated({ peers: 10, prefixes: 1e5, updates }, { ...options, baseline: undefined }),
  );
  const largeFigure = (what, value, unit) => figure(`50 million routes, then 20 million updates: ${what}`, value, unit);
  const against = () => [
    largeFigure(baseline.name, large.baselineSeconds, 's'),
    atLeast(1.6, largeFigure(`speed against ${baseline.name}`, large.baselineSeconds / large.seconds, 'times')),
  ];
  return [
    atMost(4, largeFigure('peak memory', large.peak / 1e9, 'GB')),
    largeFigure('time', large.seconds, 's'),
    ...(baseline ? against() : []),
    figure('a million routes, then 5 million updates: peak memory', short.peak / 1e6, 'MB'),
    figure('a million routes, then 5 million updates: time', short.seconds, 's'),
    atMost(1.25, figure('ten times the updates: peak memory against that', long.peak / short.peak, 'times')),
    atMost(11, figure('ten times the updates: time against that', long.seconds / short.seconds, 'times')),
  ];
}
