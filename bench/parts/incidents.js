// What the incident detector adds to `analyze`, in CPU time, and how long `incidents` takes.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { addFindings, FIRST_SECOND } from '../../fixtures/findings.js';
import { writeLargeTrace } from '../large-trace.js';
import { atMost, bgptrace, figure, seconds, sideBySide } from '../measure.js';
import { analysisWithout } from '../without-feature.js';

const DUMP = { peers: 50, prefixes: 1_000_000, updates: 1000 };
const HOUR = 3600;
const FINDINGS = { seed: 1, count: 10_000, seconds: 60 * 24 * HOUR, ases: 3000 };
const MOST_ADDED_PERCENT = 10;

const cpuSeconds = (input, db, without) => analysisWithout(without, input, db).cpuSeconds;

/** Questions about one hour and one incident among many findings, beside one about them all. */
export async function partOfTime({ scratch, runs, findings = FINDINGS }) {
  const [{ withDatabase }, library] = await Promise.all([
    import('../../dist/store/database.js'),
    import('../../dist/index.js'),
  ]);
  const db = join(scratch, 'findings.db');
  withDatabase(db, 'create', (open) => addFindings(open, findings));
  const start = FIRST_SECOND + findings.seconds / 2;
  const { id } = (await library.incidents({ db, all: true, start }))[0];
  const questions = { 'all of them': [], 'one hour': ['--start', start, '--duration', '1h'], 'one id': [id] };
  const timing = (words) => () => seconds(bgptrace('incidents', '--db', db, '--format', 'json', ...words));
  const times = sideBySide(runs, Object.values(questions).map(timing));
  const [all, ...parts] = Object.keys(questions).map((name, i) =>
    figure(`${findings.count} findings: incidents, ${name}`, times[i], 's'),
  );
  return [all, ...parts.map((part) => atMost(1, part))];
}

export const needsData = true;

export default async function incidents({ data, scratch, runs, dump = DUMP }) {
  const db = join(scratch, 'incidents.db');
  const added = (name, input) => {
    const [without, whole] = sideBySide(runs, [
      () => cpuSeconds(input, db, 'incidents'),
      () => cpuSeconds(input, db, 'none'),
    ]);
    return figure(`${name}: CPU time that the detector adds`, 100 * (whole / without - 1), '%');
  };
  const large = join(scratch, 'dump.mrt');
  writeLargeTrace(large, dump);
  const onDump = atMost(MOST_ADDED_PERCENT, added(`a dump of ${dump.peers * dump.prefixes} routes`, large));
  rmSync(large);
  const withoutTable = added('ris-rrc12-2021', join(data, 'ris-rrc12-2021'));
  const onTwoDays = atMost(MOST_ADDED_PERCENT, added('youtube-2008', join(data, 'incidents/youtube-2008')));
  const time = (...args) => sideBySide(runs, [() => seconds(bgptrace('incidents', '--db', db, ...args))])[0];
  return [
    onTwoDays,
    withoutTable,
    onDump,
    atMost(3, figure('youtube-2008: incidents', time(), 's')),
    figure('youtube-2008: incidents --all --format json', time('--all', '--format', 'json'), 's'),
    ...(await partOfTime({ scratch, runs })),
  ];
}
