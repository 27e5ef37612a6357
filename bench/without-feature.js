// What one feature costs `analyze`.
import { execFileSync } from 'node:child_process';
import { freshAnalysis } from './measure.js';

const built = (path) => JSON.stringify(new URL(`../dist/${path}`, import.meta.url).href);

const ANALYSIS = `
  import { resolveWatched } from ${built('features/path-filter/watcher.js')};
  import { analyze, featuresFor } from ${built('runs/analyze/analyze.js')};
  const [input, db, without] = process.argv.slice(1);
  const features = featuresFor({ watched: await resolveWatched({}) }).filter(({ name }) => !without.split(',').includes(name));
  await analyze({ inputs: [input], db, jobs: 1, onWarning() {} }, { features });
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  console.log(JSON.stringify({ cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peak: 1024 * maxRSS }));`;

/** Analyses on one thread into a new database, less the features of these names, with commas between them. Gives what the process took. */
export function analysisWithout(feature, input, db) {
  freshAnalysis(db);
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', ANALYSIS, input, db, feature]));
}
