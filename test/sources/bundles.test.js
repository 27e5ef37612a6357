import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../fixtures/trace.js';
import { report } from '../../src/api/report.js';
import { tempDir } from '../support/data.js';
import { analyzed, bgptrace, classesIn, start, tempFile } from '../support/run.js';
import { hasTool } from '../support/tools.js';

const T = 1_600_000_020;
const MIB = 1 << 20;
const A = { ip: '192.0.2.1', asn: 64500 };
const [first, second] = [T, T + 100].map((time) => {
  const trace = new Trace();
  for (const prefix of manyPrefixes(3000)) trace.announce(time, A, prefix, '1');
  return trace.bytes();
});
const CLASSES = { unknown: 3000, duplicate: 3000 };
const through = (program, input) => execFileSync(program, ['-c'], { input });

function folder() {
  const cwd = tempDir();
  mkdirSync(join(cwd, 'rrc07'));
  writeFileSync(join(cwd, 'rrc07', 'a'), second);
  writeFileSync(join(cwd, 'rrc07', 'b.gz'), gzipSync(first));
  writeFileSync(join(cwd, 'rrc07', '._a'), 'what macOS adds');
  writeFileSync(join(cwd, 'rrc07', 'README'), 'These are two traces.');
  return cwd;
}

const tar = () => execFileSync('tar', ['--sort=name', '-cf', '-', 'rrc07'], { cwd: folder() });

/** The beginning of a tar file whose one member is so many MiB of zeros. */
function tarOfZeros(mebibytes) {
  const cwd = tempDir();
  writeFileSync(join(cwd, 'zeros'), '');
  truncateSync(join(cwd, 'zeros'), mebibytes * MIB);
  return spawnSync('tar', ['-cf', '-', 'zeros'], { cwd, maxBuffer: 32 * MIB }).stdout;
}

function zip(...flags) {
  const path = join(tempDir(), 'a.zip');
  execFileSync('zip', ['-qr', ...flags, path, 'rrc07'], { cwd: folder() });
  return readFileSync(path);
}

describe.runIf(['tar', 'zip', 'xz', 'zstd', 'bzip2'].every((tool) => hasTool(tool)))('ways to keep traces', () => {
  test.each(['xz', 'zstd'])(
    '%s is read, in several streams too, and a cut or a flipped bit is damage',
    async (program) => {
      const stored = Buffer.concat([first, second].map((bytes) => through(program, bytes)));
      const { db, classes } = await analyzed(stored);
      expect([classes, report('inputs', { db })[0].compression]).toEqual([CLASSES, program]);
      const kinds = async (bytes) => report('damage', { db: (await analyzed(bytes)).db }).map(({ kind }) => kind);
      expect(await kinds(stored.subarray(0, -20))).toContain('cut_file');
      stored[stored.length - 2] ^= 1;
      expect(await kinds(stored)).toContain('bad_compression');
    },
  );

  test('without the program, the error names it', async () => {
    const args = ['analyze', tempFile(through('xz', first)), '--db', join(tempDir(), 'a.db')];
    const { status, stderr } = await bgptrace(args, { env: { PATH: tempDir() } });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/the program xz is not installed; install it/)]);
  });

  test('a file that was compressed twice is read', async () => {
    expect((await analyzed([gzipSync(through('bzip2', first)), through('bzip2', gzipSync(second))])).classes).toEqual(
      CLASSES,
    );
  });

  test.each([
    ['tar', tar],
    ['tar.gz', () => gzipSync(tar())],
    ['tar.bz2', () => through('bzip2', tar())],
    ['tar.xz', () => through('xz', tar())],
    ['tar.zst', () => through('zstd', tar())],
    ['zip', zip],
    ['zip64', () => zip('-fz')],
  ])('%s is read as a folder is, and only once', async (name, make) => {
    const path = tempFile(make(), name);
    const { db, classes, warnings } = await analyzed(path);
    expect([classes, warnings]).toEqual([CLASSES, [expect.stringMatching(/passed over 1 file.*rrc07\/README$/)]]);
    expect(report('inputs', { db })).toMatchObject(
      ['b.gz', 'a'].map((file) => ({ collector: 'rrc07', file: `${path}/rrc07/${file}` })),
    );
    expect(await analyzed(folder(), { db })).toMatchObject({ inputs: 0, skipped: 2 });
  });

  test.each([tar, zip])('a bundle is read from a pipe, and leaves no temporary file (%#)', async (make) => {
    const [db, TMPDIR] = [join(tempDir(), 'a.db'), tempDir()];
    const { status } = await bgptrace(['analyze', '-', '--db', db], { input: make(), env: { ...process.env, TMPDIR } });
    expect([status, classesIn(db), readdirSync(TMPDIR)]).toEqual([0, CLASSES, []]);
  });

  test.each([tar, zip])('a run that is killed while it unpacks leaves nothing behind (%#)', async (make) => {
    const TMPDIR = tempDir();
    const args = ['analyze', '-', '--db', join(tempDir(), 'a.db')];
    const { child, done } = start(args, { input: null, env: { ...process.env, TMPDIR } });
    // More than the pipe and the reading ahead can hold, so unpacking has begun once it is all written.
    const bytes = make === tar ? tarOfZeros(64) : Buffer.concat([make(), Buffer.alloc(64 * MIB)]);
    await new Promise((resolve) => child.stdin.write(bytes.subarray(0, 32 * MIB), resolve));
    child.kill('SIGKILL');
    expect([(await done).signal, readdirSync(TMPDIR)]).toEqual(['SIGKILL', []]);
  });

  test('a tar.gz that unpacks to far more than any trace is refused', async () => {
    const megabyte = gzipSync(Buffer.alloc(MIB));
    const bomb = Buffer.concat([gzipSync(tarOfZeros(400).subarray(0, 512)), ...Array(400).fill(megabyte)]);
    await expect(analyzed(bomb)).rejects.toThrow(/unpacks to over 200 times its own size; if you trust it/);
  });

  test('so is a zip file, by what its table of contents says', async () => {
    const stored = zip();
    const [entry, SIZE_IN_ENTRY] = [stored.lastIndexOf('rrc07/a') - 46, 24];
    stored.writeUInt32LE(1000 * MIB, entry + SIZE_IN_ENTRY);
    await expect(analyzed(stored)).rejects.toMatchObject({ code: 'limit' });
  });

  test('a link in a tar file is named if it leads out of it', async () => {
    const cwd = folder();
    symlinkSync('a', join(cwd, 'rrc07', 'latest.mrt'));
    symlinkSync('../rrc07/', join(cwd, 'rrc07', 'folder.mrt'));
    symlinkSync('../elsewhere/c', join(cwd, 'rrc07', 'c.mrt'));
    const { classes, missing, warnings } = await analyzed(execFileSync('tar', ['-cf', '-', '.'], { cwd }));
    expect([classes, missing]).toEqual([CLASSES, 1]);
    expect(warnings[0]).toMatch(/rrc07\/c\.mrt: it is a link to \.\.\/elsewhere\/c, which the tar file does not hold/);
  });

  test('a bundle in a bundle is read', async () => {
    const cwd = tempDir();
    writeFileSync(join(cwd, 'inner.zip'), zip());
    expect((await analyzed(execFileSync('tar', ['-czf', '-', 'inner.zip'], { cwd }))).classes).toEqual(CLASSES);
  });

  test.each([
    ['tar', () => tar().subarray(0, 100_000)],
    ['tar.gz', () => gzipSync(tar(), { level: 0 }).subarray(0, 100_000)],
  ])('a cut %s keeps the records before the cut, and is damage', async (_, make) => {
    const { updates, damage } = await analyzed(make());
    expect(updates).toBeGreaterThan(1000);
    expect(damage).toBeGreaterThan(0);
  });

  test('a zip member with a wrong checksum is damage, and a cut or encrypted zip is refused', async () => {
    const stored = zip('-0');
    stored[stored.indexOf(second.subarray(0, 80)) + 20] ^= 1;
    expect((await analyzed(stored)).warnings.join()).toMatch(/checksum is wrong/);
    await expect(analyzed(zip().subarray(0, -50))).rejects.toThrow(/zip file cannot be read/);
    await expect(analyzed(zip('-P', 'word'))).rejects.toThrow(/encrypted/);
  });
});
