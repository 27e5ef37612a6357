// What attached side data costs: a full RPKI set in `incidents`, and the reading of a large IRR dump.
import { closeSync, copyFileSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { atMost, bgptrace, figure, freshAnalysis, median, seconds, secondsAndPeak } from '../measure.js';

const MB = 1e6;
const MOST_ADDED = { seconds: 0.5, megabytes: 100 };
const ROUTE_OBJECTS = 1_500_000;
const OBJECTS_IN_WRITE = 10_000;
const REMARKS = 'remarks:        Objects of a real dump carry some lines of text that are not read.\n'.repeat(6);

function writeDump(path, count) {
  const object = (i) =>
    `route:          ${1 + (i >> 16)}.${(i >> 8) & 255}.${i & 255}.0/24\norigin:         AS${1 + (i % 60_000)}\n` +
    `${REMARKS}last-modified:  2020-01-01T00:00:00Z\nsource:         TEST\n\n`;
  const file = openSync(path, 'w');
  let bytes = 0;
  for (let from = 0; from < count; from += OBJECTS_IN_WRITE)
    bytes += writeSync(file, Array.from({ length: OBJECTS_IN_WRITE }, (_, i) => object(from + i)).join(''));
  closeSync(file);
  return bytes;
}

export const needsData = true;

export default function sideData({ data, scratch, runs, routeObjects = ROUTE_OBJECTS }) {
  const [plain, attached, dump] = ['plain.db', 'attached.db', 'irr.txt'].map((name) => join(scratch, name));
  seconds(freshAnalysis(plain, join(data, 'incidents/youtube-2008'), '--no-history'));
  copyFileSync(plain, attached);
  const attach = (file) => secondsAndPeak(bgptrace('attach', file, '--db', attached), scratch);
  const ofVrps = attach(join(data, 'side/20250720T0931.rpki-client.json.bz2'));
  const rounds = Array.from({ length: runs }, () =>
    [plain, attached].map((db) => secondsAndPeak(bgptrace('incidents', '--db', db), scratch)),
  );
  const added = (name) => median(rounds.map(([without, whole]) => whole[name] - without[name]));
  const size = Math.round(writeDump(dump, routeObjects) / MB);
  const ofIrr = attach(dump);
  return [
    atMost(MOST_ADDED.seconds, figure('a full VRP set: time that it adds to incidents', added('seconds'), 's')),
    atMost(MOST_ADDED.megabytes, figure('a full VRP set: memory that it adds to incidents', added('peak') / MB, 'MB')),
    figure('a full VRP set: attach', ofVrps.seconds, 's'),
    figure('a full VRP set: attach, peak memory', ofVrps.peak / MB, 'MB'),
    figure(`${routeObjects} route objects in ${size} MB: attach`, ofIrr.seconds, 's'),
    figure(`${routeObjects} route objects in ${size} MB: attach, peak memory`, ofIrr.peak / MB, 'MB'),
  ];
}
