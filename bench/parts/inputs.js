// Merging a file for each peer by time, at one and ten times the number of files.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { manyPrefixes, Trace } from '../../fixtures/trace.js';
import { atMost, figure, freshAnalysis, secondsAndPeak } from '../measure.js';

const START = 1_600_000_200;
const PREFIXES = manyPrefixes(100);

function merge(files, scratch) {
  const folder = join(scratch, `${files}`);
  mkdirSync(folder);
  for (let i = 0; i < files; i++) {
    const peer = { ip: `198.18.${i >> 8}.${i & 255}`, asn: 64500 + i };
    const trace = new Trace();
    for (const [k, prefix] of PREFIXES.entries()) trace.announce(START + 3 * k, peer, prefix, `${peer.asn} 1`);
    writeFileSync(join(folder, `${i}`), trace.bytes());
  }
  return secondsAndPeak(freshAnalysis(join(scratch, `${files}.db`), folder), scratch);
}

export default function inputs({ scratch }) {
  const [few, many] = [merge(100, scratch), merge(1000, scratch)];
  return [
    figure('Merging 100 files by time', few.seconds, 's'),
    atMost(12, figure('Merging 1,000 files, against that', many.seconds / few.seconds, 'times')),
    figure('Merging 1,000 files, peak memory', many.peak / 1e6, 'MB'),
  ];
}
