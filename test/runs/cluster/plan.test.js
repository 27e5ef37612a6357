import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../../src/base/time.js';
import { parseShard } from '../../../src/runs/cluster/job.js';
import { planShards, shardFile } from '../../../src/runs/cluster/plan.js';
import { startArchive } from '../../support/archive-server.js';
import { tempDir } from '../../support/data.js';
import { BIN, bgptrace } from '../../support/run.js';
import { reportsOf, risFiles, T0 } from './traces.js';

test('shards cover the range once, and are cut at midnight by default', () => {
  fc.assert(
    fc.property(fc.nat(DAY), fc.integer({ min: 1, max: 9 * DAY }), (offset, length) => {
      const [start, end] = [T0 + offset, T0 + offset + length];
      const shards = planShards({ collectors: ['rrc00', 'RRC00'], start, end });
      expect([...shards.map((shard) => shard.start), end]).toEqual([start, ...shards.map((shard) => shard.end)]);
      expect(shards.slice(1).filter((shard) => shard.start % DAY !== 0)).toEqual([]);
      expect(shards.filter((shard) => shard.end - shard.start > DAY)).toEqual([]);
    }),
  );
});

test('other options give a shard another file', () => {
  const variants = [
    {},
    { inferResets: false },
    { exchangeWindow: 60 },
    { watch: ['10.0.0.1'] },
    { end: T0 + 2 },
    { history: false },
  ];
  const files = variants.map((more) =>
    planShards({ collectors: ['rrc00'], start: T0, end: T0 + 1, ...more }).map(shardFile),
  );
  expect(new Set(files.flat()).size).toBe(variants.length);
});

test('a job is a shard and nothing else', () => {
  const [shard] = planShards({ collectors: ['rrc00'], start: T0, end: T0 + DAY, watch: ['10.0.0.0/8'] });
  expect(parseShard(JSON.parse(JSON.stringify(shard)))).toEqual(shard);
  const wrong = [{ collector: '../rrc00' }, { db: 'other.db' }, { start: '1' }, { end: T0 }, { watched: ['a name'] }];
  for (const data of [null, 'analyze', ...wrong.map((change) => ({ ...shard, ...change }))])
    expect(() => parseShard(data)).toThrow('the job is not a shard');
});

test('a shell that runs a plan by collector gets the reports of one run', async () => {
  const archive = await startArchive({ ...risFiles('rrc00', 1, 2), ...risFiles('rrc01', 2, 2) });
  const cwd = tempDir();
  writeFileSync(join(cwd, "it's $HOME.txt"), '10.0.1.1 mine');
  const options = ['--collector', 'rrc00,rrc01', '--start', `${T0 + 900}`, '--end', `${T0 + 2 * HOUR}`];
  options.push('--mirror', archive.url, '--cache-dir', 'a cache', '--watch-file', "it's $HOME.txt");
  const plan = await bgptrace(['cluster', 'plan', ...options, '--by-collector', '--shard-dir', '-a;b'], { cwd });
  expect(plan.stdout.match(/^bgptrace \w+/gm)).toEqual(['bgptrace analyze', 'bgptrace analyze', 'bgptrace merge']);
  writeFileSync(join(cwd, 'plan.sh'), `bgptrace() { "$NODE" "$BIN" "$@"; }\n${plan.stdout}`);
  await promisify(execFile)('sh', ['-e', 'plan.sh'], { cwd, env: { ...process.env, NODE: process.execPath, BIN } });
  expect((await bgptrace(['analyze', ...options, '--db', 'one.db'], { cwd })).status).toBe(0);
  expect(reportsOf(join(cwd, 'bgptrace.db'))).toEqual(reportsOf(join(cwd, 'one.db')));
});

test("the manual's Slurm task builds its shard outside the shared folder, and brings it back whole", async () => {
  const archive = await startArchive(risFiles('rrc00', 1, 2));
  const [cwd, bin] = [tempDir(), tempDir()];
  const options = ['--collector', 'rrc00', '--start', `${T0}`, '--duration', '2h', '--shard-length', '1h'];
  const plan = await bgptrace(['cluster', 'plan', ...options, '--mirror', archive.url, '--cache-dir', tempDir()], {
    cwd,
  });
  writeFileSync(join(cwd, 'plan.sh'), plan.stdout);
  writeFileSync(join(cwd, 'task.sh'), /^```bash\n(.*?)^```/ms.exec(readFileSync('docs/cluster.md', 'utf8'))[1]);
  writeFileSync(join(bin, 'bgptrace'), `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"`, { mode: 0o755 });
  const script = 'for i in 1 2; do SLURM_ARRAY_TASK_ID=$i bash task.sh; done; tail -n 1 plan.sh | sh';
  const env = { ...process.env, PATH: `${bin}:${process.env.PATH}` };
  const { stderr } = await promisify(execFile)('sh', ['-ec', script], { cwd, env });
  expect(stderr).toContain('Merged 2 shards');
  const suffixes = readdirSync(join(cwd, 'shards')).map((name) => extname(name));
  expect(suffixes.sort()).toEqual(['.db', '.db', '.history', '.history']);
  expect(readdirSync(join(cwd, 'bgptrace.db.history')).length).toBeGreaterThan(1);
});

test('--no-history goes to every shard', async () => {
  const range = ['--collector', 'rrc00', '--start', `${T0}`, '--duration', '2d'];
  const { stdout } = await bgptrace(['cluster', 'plan', ...range, '--no-history'], { cwd: tempDir() });
  expect(stdout.match(/^bgptrace analyze .* --no-history$/gm)).toHaveLength(2);
});

test.each([
  [['--collector', 'rrc00'], 'give --collector with --start'],
  [['--collector', 'rrc0', '--start', '2021-01-01', '--duration', '1d'], 'is not a collector'],
  [['--collector', 'rrc00', '--start', '2021-01-01', '--duration', '1d', '--shard-length', '0'], 'whole minutes'],
  [['--collector', 'rrc00', '--start', '2021-01-01', '--duration', '1d', '--db', 'a\nb'], 'control character'],
])('plan refuses %j', async (args, reason) => {
  const { status, stdout, stderr } = await bgptrace(['cluster', 'plan', ...args], { cwd: tempDir() });
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringContaining(reason)]);
});
