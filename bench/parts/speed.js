// `analyze` and `dump` on real archives, beside `bgpdump -m`, any other tools, and the baseline.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { atLeast, bgptrace, figure, freshAnalysis, onBaseline, seconds, sideBySide } from '../measure.js';

const [RIS, ROUTE_VIEWS, SMALLER_RIS] = ['ris-rrc12-2021', 'routeviews-2008', 'ris-rrc04-2021'];
const BGPDUMP = 'bgpdump -m {}';

const filesIn = (folder) =>
  readdirSync(folder)
    .map((name) => join(folder, name))
    .sort();

/** Runs a shell command on each file of a folder in turn, with the file in place of `{}`. */
const eachFile = (command, folder) => [
  'sh',
  '-ec',
  `for file; do ${command.replaceAll('{}', '"$file"')}; done`,
  'sh',
  ...filesIn(folder),
];

/**
 * Times `analyze` of an input with each of `ours`, a list of `[flags, goal against the baseline]`. The baseline runs
 * with `flags`, and `rivals` are further commands by name, of which the first is bgpdump.
 */
function compare({ baseline, runs, scratch }, { name, input, flags = [], ours, rivals = {} }) {
  const analysis = (own) => freshAnalysis(join(scratch, 'speed.db'), input, ...flags, ...own);
  const timings = {
    ...Object.fromEntries(Object.entries(rivals).map(([rival, command]) => [rival, () => seconds(command)])),
    ...(baseline && { [baseline.name]: () => seconds(onBaseline(baseline, analysis([]))) }),
    ...Object.fromEntries(ours.map(([own]) => [['analyze', ...own].join(' '), () => seconds(analysis(own))])),
  };
  const medians = sideBySide(runs, Object.values(timings));
  const time = Object.fromEntries(Object.keys(timings).map((key, i) => [key, medians[i]]));
  const ratio = (key, other) => figure(`${name}: ${key}, speed against ${other}`, time[other] / time[key], 'times');
  return [
    ...Object.keys(time).map((key) => figure(`${name}: ${key}`, time[key], 's')),
    ...ours.flatMap(([own, goal]) => {
      const key = ['analyze', ...own].join(' ');
      const againstBaseline = baseline
        ? [goal ? atLeast(goal, ratio(key, baseline.name)) : ratio(key, baseline.name)]
        : [];
      return [...againstBaseline, ...('bgpdump -m' in time ? [ratio(key, 'bgpdump -m')] : [])];
    }),
  ];
}

export const needsData = true;

export default function speed(options) {
  const { data, scratch, others } = options;
  const rivalsOn = (set) =>
    Object.fromEntries(
      [BGPDUMP, ...others].map((command) => [command.replace(' {}', ''), eachFile(command, join(data, set))]),
    );
  const text = join(scratch, 'updates.txt');
  execFileSync('sh', ['-c', '"$@" >"$0" 2>/dev/null', text, ...eachFile(BGPDUMP, join(data, SMALLER_RIS))]);
  const [whole, lean] = [[], ['--no-history']];
  return [
    {
      name: RIS,
      input: join(data, RIS),
      ours: [[whole, 1.25], [lean]],
      rivals: { ...rivalsOn(RIS), dump: bgptrace('dump', join(data, RIS)) },
    },
    { name: ROUTE_VIEWS, input: join(data, ROUTE_VIEWS), ours: [[whole, 1.15], [lean]], rivals: rivalsOn(ROUTE_VIEWS) },
    { name: `${RIS}, --jobs 1`, input: join(data, RIS), flags: ['--jobs', '1'], ours: [[whole, 1]] },
    { name: `${SMALLER_RIS} as text`, input: text, ours: [[whole]] },
    { name: 'one small file', input: filesIn(join(data, SMALLER_RIS))[0], ours: [[whole, 1]] },
  ].flatMap((job) => compare(options, job));
}
