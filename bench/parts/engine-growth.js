// Traces of odd shapes, at one and ten times the size.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Trace } from '../../fixtures/trace.js';
import { atMost, figure, freshAnalysis, median, secondsAndPeak } from '../measure.js';

const T = 1_700_000_000;
const peerOf = (i) => ({ ip: `10.${i >> 16}.${(i >> 8) & 255}.${i & 255}`, asn: 64500 });

/** Each path is withdrawn when the next has come, and its origin contests the prefix meanwhile. */
function everNewPathIds(count) {
  const trace = new Trace().announce(T, peerOf(1), '198.41.0.0/24', '64500 100');
  for (let id = 1; id <= count; id++)
    trace
      .announce(T + id, peerOf(2), `198.41.0.0/24#${id}`, '64500 666')
      .withdraw(T + id, peerOf(2), `198.41.0.0/24#${id}`);
  return trace;
}

function manyPeers(count) {
  const trace = new Trace();
  for (let i = 0; i < count; i++) trace.announce(T + Math.floor(i / 100), peerOf(i), '10.0.0.0/24', '64500 100');
  return trace;
}

export default function engineGrowth({ scratch, runs }) {
  const analysis = (trace) => {
    const file = join(scratch, 'odd.mrt');
    writeFileSync(file, trace.bytes());
    return () => freshAnalysis(join(scratch, 'odd.db'), file);
  };
  const measure = (trace) => {
    const command = analysis(trace);
    const results = Array.from({ length: runs }, () => secondsAndPeak(command(), scratch));
    return { seconds: median(results.map(({ seconds }) => seconds)), peak: median(results.map(({ peak }) => peak)) };
  };
  const growth = (name, build, size) => {
    const [one, ten] = [measure(build(size)), measure(build(10 * size))];
    return [
      figure(`${size} ${name}`, one.seconds, 's'),
      atMost(11, figure(`ten times the ${name}: time against that`, ten.seconds / one.seconds, 'times')),
      figure(`ten times the ${name}: peak memory`, ten.peak / 1e6, 'MB'),
    ];
  };
  const refusal = () => {
    const [program, ...args] = analysis(manyPeers(100_000))();
    const began = performance.now();
    if (!spawnSync(program, args).stderr.includes('the limit')) throw new Error('100,000 peers were not refused');
    return atMost(5, figure('100,000 peers: refused after', (performance.now() - began) / 1000, 's'));
  };
  return [...growth('ever new ADD-PATH ids', everNewPathIds, 20_000), ...growth('peers', manyPeers, 2000), refusal()];
}
