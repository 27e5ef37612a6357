// `analyze` and `dump` beside `bgpdump -m` and any other tools, on real archives.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { atLeast, bgptrace, figure, freshAnalysis, seconds, sideBySide } from '../measure.js';

/** Runs a shell command on each file of a folder in turn, with the file in place of `{}`. */
function eachFile(command, folder) {
  const files = readdirSync(folder).map((name) => join(folder, name));
  return () =>
    seconds(['sh', '-ec', `for file; do ${command.replaceAll('{}', '"$file"')}; done`, 'sh', ...files.sort()]);
}

function compare(set, { data, runs, others }, ours) {
  const theirs = ['bgpdump -m {}', ...others];
  const times = sideBySide(runs, [
    ...theirs.map((command) => eachFile(command, join(data, set))),
    ...ours.map(({ timing }) => timing),
  ]);
  const rows = theirs.map((command, i) => figure(`${set}: ${command.replace(' {}', '')}`, times[i], 's'));
  for (const [i, { name, target }] of ours.entries()) {
    const time = times[theirs.length + i];
    rows.push(figure(`${set}: ${name}`, time, 's'));
    rows.push(atLeast(target, figure(`${set}: ${name}, speed against bgpdump`, times[0] / time, 'times')));
  }
  return rows;
}

export const needsData = true;

export default function speed(options) {
  const { data, scratch } = options;
  const analyze = (set, env) => () => seconds(freshAnalysis(join(scratch, 'speed.db'), join(data, set)), env);
  const [ris, routeViews] = ['ris-rrc12-2021', 'routeviews-2008'];
  return [
    ...compare(ris, options, [
      { name: 'analyze', target: 10, timing: analyze(ris) },
      { name: 'dump', target: 4, timing: () => seconds(bgptrace('dump', join(data, ris))) },
    ]),
    ...compare(routeViews, options, [
      { name: 'analyze', target: 5, timing: analyze(routeViews) },
      { name: 'analyze, nothing on the PATH', target: 2.5, timing: analyze(routeViews, { ...process.env, PATH: '' }) },
    ]),
  ];
}
