import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Spool } from '../../src/sources/spool.js';

const MIB = 1 << 20;

function newSpool() {
  const spool = new Spool();
  onTestFinished(() => spool.close());
  return spool;
}

async function* slowly(...texts) {
  for (const text of texts) yield await new Promise((resolve) => setImmediate(resolve, Buffer.from(text)));
}

test('members that are added at once do not mix, even if one is cut', async () => {
  const spool = newSpool();
  const members = [slowly('ab', 'cd'), slowly('e'), slowly('f', 'ghi')].map((bytes) => spool.add('a.tar', 4, bytes));
  const texts = [];
  for (const { generate } of await Promise.all(members)) for await (const bytes of generate()) texts.push(`${bytes}`);
  expect(texts).toEqual(['abcd', 'e', 'fghi']);
});

test('bundles may unpack to 256 MiB and 200 times their size, and empty members count too', () => {
  const spool = newSpool();
  spool.countPacked(MIB);
  expect(() => spool.expect('a.zip', 456 * MIB)).not.toThrow();
  spool.countName('a.zip');
  expect(() => spool.expect('a.zip', 456 * MIB)).toThrow(/a\.zip unpacks to over 200 times its own size/);
});

test('a member that would nearly fill the disk is refused before it is read', async () => {
  const statfs = vi.spyOn(fs, 'statfsSync').mockReturnValue({ bsize: MIB, blocks: 100_000, bavail: 1030 });
  syncBuiltinESMExports();
  onTestFinished(() => {
    statfs.mockRestore();
    syncBuiltinESMExports();
  });
  const spool = newSpool();
  await expect(spool.add('a.tar', 7 * MIB, slowly('a'))).rejects.toThrow(/a\.tar .*nearly full.*set TMPDIR/);
  await expect(spool.add('a.tar', 5 * MIB, slowly('a'))).resolves.toMatchObject({ size: 1 });
});
