import { readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { Trace } from '../../fixtures/trace.js';
import { analyzed, bgptrace, tempFile } from '../support/run.js';

const TEXT = 'asns: [1]\nprefixes: [11.0.0.0/24]\n';

test.each([
  'network check FILE --output FILE',
  'network check LINK --output FILE',
  'network test FILE --output LINK',
  'report rpki --vrp-file FILE --output FILE',
  'report --as-names FILE --output FILE',
  'incidents --as-rel FILE --output FILE',
  'replay --allow-file FILE --output FILE',
  'restart topology FILE --output FILE',
  'dump FOLDER --output FILE',
  'monitor --follow FOLDER/none --network FILE --filter-file FILE',
])('%s is refused', async (line) => {
  const FILE = tempFile(TEXT, 'mine.txt');
  const FOLDER = dirname(FILE);
  const paths = { FILE, FOLDER, LINK: join(FOLDER, 'link') };
  symlinkSync(FILE, paths.LINK);
  const args = line.split(' ').map((word) => word.replace(/^[A-Z]+/, (name) => paths[name]));
  expect(await bgptrace(args, { cwd: FOLDER })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('is an input of this command, and was left untouched'),
  });
  expect(readFileSync(FILE, 'utf8')).toBe(TEXT);
});

test('an earlier result is replaced, even if it has the name of the report', async () => {
  const { db } = await analyzed(new Trace().announce(1e9, { ip: '192.0.2.1', asn: 1 }, '11.0.0.0/24', '1 2'));
  const file = tempFile(TEXT, 'peers');
  await bgptrace(['report', 'peers', '--db', db, '--output', 'peers'], { cwd: dirname(file) });
  expect(readFileSync(file, 'utf8')).toContain('192.0.2.1');
});
