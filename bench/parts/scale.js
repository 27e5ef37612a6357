// Memory at today's table sizes, and how time and memory grow with the length of a trace.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { report } from '../../dist/index.js';
import { writeLargeTrace } from '../large-trace.js';
import { atMost, figure, freshAnalysis, median, secondsAndPeak } from '../measure.js';

function analyzeGenerated(shape, scratch, runs) {
  const [file, db] = [join(scratch, 'large.mrt'), join(scratch, 'large.db')];
  writeLargeTrace(file, shape);
  const results = Array.from({ length: runs }, () => secondsAndPeak(freshAnalysis(db, file), scratch));
  rmSync(file);
  const counted = report('summary', { db }).reduce((sum, { count }) => sum + count, 0);
  if (counted !== shape.updates) throw new Error(`${counted} of ${shape.updates} updates were counted`);
  return { seconds: median(results.map(({ seconds }) => seconds)), peak: median(results.map(({ peak }) => peak)) };
}

export default function scale({ scratch, runs }) {
  const large = analyzeGenerated({ peers: 50, prefixes: 1e6, updates: 20e6 }, scratch, runs);
  const [short, long] = [5e6, 50e6].map((updates) =>
    analyzeGenerated({ peers: 10, prefixes: 1e5, updates }, scratch, runs),
  );
  return [
    atMost(4, figure('50 million routes, then 20 million updates: peak memory', large.peak / 1e9, 'GB')),
    figure('50 million routes, then 20 million updates: time', large.seconds, 's'),
    figure('a million routes, then 5 million updates: peak memory', short.peak / 1e6, 'MB'),
    figure('a million routes, then 5 million updates: time', short.seconds, 's'),
    atMost(1.25, figure('ten times the updates: peak memory against that', long.peak / short.peak, 'times')),
    atMost(11, figure('ten times the updates: time against that', long.seconds / short.seconds, 'times')),
  ];
}
