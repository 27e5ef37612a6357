// What the map of a million prefixes and half a million links costs, and how soon it answers.
import { join } from 'node:path';
import { writeLargeTrace } from '../large-trace.js';
import { atMost, bgptrace, figure, median, seconds, sideBySide } from '../measure.js';
import { analysisWithout } from '../without-feature.js';

const TABLES = { peers: 6, prefixes: 1e6, isMultihomed: true };
const UPDATES = [2e6, 20e6];
/** An origin with three neighbours, and an AS with 900. */
const ASES = [100_001, 100];

function added(input, db, runs) {
  const rounds = Array.from({ length: runs }, () =>
    ['map,incidents', 'incidents'].map((name) => analysisWithout(name, input, db)),
  );
  const more = (what) => median(rounds.map(([without, withMap]) => withMap[what] - without[what]));
  return { peak: more('peak'), cpuSeconds: more('cpuSeconds') };
}

export default function map({ scratch, runs }) {
  const [file, db] = [join(scratch, 'large.mrt'), join(scratch, 'map.db')];
  const [short, long] = UPDATES.map((updates) => {
    writeLargeTrace(file, { ...TABLES, updates });
    return added(file, db, runs);
  });
  const times = sideBySide(
    runs,
    ASES.map((asn) => () => seconds(bgptrace('report', 'links', '--asn', asn, '--db', db, '--format', 'csv'))),
  );
  return [
    atMost(300, figure('map, 1M prefixes, 500,000 links, 2M updates: added peak memory', short.peak / 1e6, 'MB')),
    figure('map, the same: added CPU time', short.cpuSeconds, 's'),
    figure('map, ten times the updates: added peak memory', long.peak / 1e6, 'MB'),
    atMost(10, figure('map, the same: added CPU time against that', long.cpuSeconds / short.cpuSeconds, 'times')),
    atMost(1, figure('map: report links --asn', Math.max(...times), 's')),
  ];
}
