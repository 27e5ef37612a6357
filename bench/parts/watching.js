// Whether a replay grows in step with what is watched: many prefixes, or all of the address space as one target.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseTime } from '../../dist/base/time.js';
import { analyze } from '../../dist/runs/analyze/analyze.js';
import { manyPrefixes, Trace } from '../../fixtures/trace.js';
import { atMost, bgptrace, figure, median, secondsAndPeak } from '../measure.js';

const START = parseTime('2024-01-01');
const SMALL = 1600;
const GROWTH = 10;
/** Ten times the work may take a little over ten times as long, as the heap grows. */
const MOST_GROWTH = 12;
const PEERS = Array.from({ length: 10 }, (_, i) => ({ ip: `203.0.113.${i + 1}`, asn: 64_500 + i }));

/** Every route moves to a new origin, each at its own second, and then every session is reset. */
function traceOf(prefixes) {
  const routes = PEERS.flatMap((peer) => prefixes.map((prefix) => [peer, prefix, `${peer.asn} 7`]));
  const trace = new Trace().rib(START, routes);
  for (const [i, prefix] of prefixes.entries()) {
    for (const peer of PEERS) trace.announce(START + 1 + i, peer, prefix, `${peer.asn} ${100 + i}`);
  }
  const reset = START + prefixes.length + 10;
  for (const peer of PEERS) trace.drop(reset, peer).up(reset, peer);
  for (const [peer, prefix, path] of routes) trace.announce(reset + 1, peer, prefix, path);
  return trace.bytes();
}

export default async function watching({ scratch, runs }) {
  const cases = { 'each of them watched': (prefixes) => prefixes, '0.0.0.0/0 watched': () => ['0.0.0.0/0'] };
  const figures = [];
  for (const [i, [name, watchOf]] of Object.entries(cases).entries()) {
    const measured = [];
    for (const count of [SMALL, GROWTH * SMALL]) {
      const [file, db] = ['mrt', 'db'].map((suffix) => join(scratch, `${i}-${count}.${suffix}`));
      const prefixes = manyPrefixes(count);
      writeFileSync(file, traceOf(prefixes));
      await analyze({ inputs: [file], db, watch: watchOf(prefixes) });
      const command = bgptrace('replay', '--db', db, '--view', 'rejected', '--format', 'csv');
      const all = Array.from({ length: runs }, () => secondsAndPeak(command, scratch));
      measured.push({ seconds: median(all.map((one) => one.seconds)), peak: median(all.map((one) => one.peak)) });
    }
    const [small, large] = measured;
    figures.push(
      figure(`replay 16,000 prefixes of 10 peers, ${name}`, large.seconds, 's'),
      atMost(MOST_GROWTH, figure('  against a tenth of the prefixes', large.seconds / small.seconds, 'times')),
      figure('  peak memory', large.peak / 1e6, 'MB'),
      atMost(GROWTH, figure('  against a tenth of the prefixes', large.peak / small.peak, 'times')),
    );
  }
  return figures;
}
