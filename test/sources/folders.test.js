import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { manyPrefixes, Trace } from '../../fixtures/trace.js';
import { Plan } from '../../src/engine/reading/plan.js';
import { RunLog } from '../../src/engine/reading/run-log.js';
import { tempDir } from '../support/data.js';
import { analyzed } from '../support/run.js';

const T = 1_600_000_020;
const A = { ip: '192.0.2.1', asn: 64500 };

/** Traces of ten updates each, named 0.mrt and so on. */
function folderOf(count) {
  const folder = tempDir();
  for (let i = 0; i < count; i++)
    writeFileSync(join(folder, `${i}.mrt`), new Trace().announce(T + i, A, manyPrefixes(10, 10 * i), '1').bytes());
  return folder;
}

describe.runIf(process.platform === 'linux')('what a folder lists and cannot give', () => {
  const NOTHING_BEHIND = [
    ['a dangling link', (path) => symlinkSync('gone', path), /it is a link to gone, which does not exist/],
    ['a link through a file', (path) => symlinkSync('0.mrt/x', path), /it is a link to 0.mrt\/x, which does not/],
    ['a link to itself', (path) => symlinkSync(path, path), /its links form a loop/],
  ];

  test.each(NOTHING_BEHIND)('%s is named, and counts as a missing file', async (_, make, why) => {
    const folder = folderOf(2);
    make(join(folder, 'odd'));
    const { updates, missing, warnings } = await analyzed(folder);
    expect([updates, missing, warnings]).toEqual([20, 1, [expect.stringMatching(why)]]);
    expect(warnings[0]).toContain(`passed over ${folder}/odd`);
    await expect(analyzed(folder, { strict: true })).rejects.toThrow(why);
  });

  test('a folder with nothing but a dangling link is refused, with the cause', async () => {
    const folder = folderOf(0);
    symlinkSync('gone', join(folder, 'latest'));
    await expect(analyzed(folder)).rejects.toThrow(/latest: it is a link to gone/);
  });

  test('a name that is not UTF-8 is named', async () => {
    const folder = folderOf(1);
    writeFileSync(Buffer.from(`${folder}/z\xfcrich.mrt`, 'latin1'), '');
    expect(await analyzed(folder)).toMatchObject({ missing: 1, warnings: [expect.stringMatching(/not UTF-8/)] });
  });

  test('a pipe and a socket are named and never opened, and a link to a folder above adds nothing', async () => {
    const folder = folderOf(2);
    execFileSync('mkfifo', [join(folder, 'pipe'), join(folder, 'pipe.mrt')]);
    const server = createServer().listen(join(folder, 'bird.ctl'));
    onTestFinished(() => server.close());
    await once(server, 'listening');
    mkdirSync(join(folder, 'below'));
    symlinkSync('..', join(folder, 'below', 'up'));
    expect(await analyzed(folder)).toMatchObject({
      updates: 20,
      missing: 1,
      warnings: [
        expect.stringMatching(/pipe\.mrt: a pipe, socket or device in a folder is not opened/),
        `passed over 2 files that are not traces: ${folder}/bird.ctl, ${folder}/pipe`,
      ],
    });
  });
});

test('a file that is removed just after the listing is named', async () => {
  const folder = folderOf(2);
  const warnings = [];
  const run = new RunLog({ onWarning: (message) => warnings.push(message) });
  const plan = new Plan({ inputs: [folder] }, run);
  const groups = await plan.groups(undefined, () => rmSync(join(folder, '1.mrt'))).finally(() => plan.close());
  expect(groups.flat().map(({ source }) => source.name)).toEqual([join(folder, '0.mrt')]);
  expect([run.missing, warnings]).toEqual([1, [expect.stringMatching(/1\.mrt: it was removed during the run/)]]);
});

test('a file that is removed before its turn is named, and the others are read', async () => {
  const folder = folderOf(6);
  const onProgress = () => rmSync(join(folder, '4.mrt'), { force: true });
  expect(await analyzed(folder, { jobs: 1, onProgress })).toMatchObject({
    updates: 50,
    missing: 1,
    warnings: [expect.stringMatching(/4\.mrt was removed during the run, which leaves a gap/)],
  });
});
