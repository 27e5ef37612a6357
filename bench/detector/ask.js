// The detector, as a user meets it: through `analyze` and `incidents`.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bgptrace, freshAnalysis, seconds } from '../measure.js';

export const epoch = (time) => (typeof time === 'string' ? Date.parse(time) / 1000 : time);
export const numbers = (text) => (text ? text.split(' ').map(Number) : []);
export const iso = (time) => new Date(1000 * time).toISOString().replace('.000', '');
/** Hijacks, forged paths and leaks name a culprit. */
export const accuses = (row) => row.kind !== 'outage';
export const isUnderWay = (row, start, end) => row.start <= end && (row.end ?? end) >= start;

export const sideDataOf2008 = (data) => [
  ...['--as-rel', join(data, 'side/20080101.as-rel.txt.bz2')],
  ...['--as-org', join(data, 'side/20080402.as-org2info.jsonl.gz')],
];

/** Analyses into a new database. The result takes flags of `incidents` and gives its rows, with epoch seconds and a list of victims. */
export function analysed(db, ...inputs) {
  seconds(freshAnalysis(db, ...inputs, '--no-history'));
  return (...flags) => {
    const file = `${db}.json`;
    seconds(bgptrace('incidents', '--db', db, '--format', 'json', '--output', file, ...flags));
    const rows = JSON.parse(readFileSync(file, 'utf8'));
    rmSync(file);
    return rows.map((row) => ({
      ...row,
      start: epoch(row.start),
      end: epoch(row.end),
      victim_asns: numbers(row.victim_asns),
    }));
  };
}

export function describeRow({
  id,
  kind,
  suspect_asn,
  prefix,
  start,
  score,
  reasons,
  cause,
  unlisted_because,
  evidence,
}) {
  const verdict = [`score ${score}`, reasons, cause, unlisted_because].filter(Boolean).join('; ');
  return `  ${id} ${kind}, suspect ${suspect_asn ?? 'none'}, ${prefix}, ${iso(start)}: ${verdict}\n    ${evidence}`;
}
