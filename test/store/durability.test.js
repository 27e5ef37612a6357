import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { Trace } from '../../fixtures/trace.js';
import { tempDir } from '../support/data.js';
import { analyzed, bgptrace, tempFile } from '../support/run.js';
import { contentsOf, from, namedSegments, originsIn, pieces, segmentsIn, T0 } from './support.js';

async function watched(inputs, jobs, more = {}) {
  const [DB, LOG] = [join(tempDir(), 'a.db'), join(tempDir(), 'log')];
  const NODE_OPTIONS = `--import ${new URL('watch-disk.js', import.meta.url)}`;
  const args = ['analyze', ...inputs, '--db', DB, '--checkpoint-every', '0', '--jobs', `${jobs}`];
  const { status, stderr } = await bgptrace(args, { env: { ...process.env, NODE_OPTIONS, DB, LOG, ...more } });
  expect(status, stderr).toBe(0);
  return readFileSync(LOG, 'utf8').trim().split('\n').map(JSON.parse);
}

test.each([1, 3])(
  'with %i lanes, a commit names only files that are on the disk, as are their folders',
  async (jobs) => {
    const inputs = [0, 200, 400].map((time) => {
      const trace = new Trace();
      for (const i of [1, 2, 3])
        trace.announce(T0 + time, { ip: `192.0.2.${i}`, asn: i }, '10.0.0.0/8', `${i} 9${time}`);
      return tempFile(trace);
    });
    const [synced, listed, seen] = [new Set(), new Set(), new Set()];
    for (const { named = [], synced: path, entries = [] } of await watched(inputs, jobs)) {
      expect(named.filter((file) => !synced.has(file) || !listed.has(file) || !listed.has(dirname(file)))).toEqual([]);
      for (const file of named) seen.add(file);
      for (const entry of entries) listed.add(entry);
      synced.add(path);
    }
    for (const end of ['.state', '.part', '.segment'])
      expect([...seen].filter((file) => file.endsWith(end)).length).toBeGreaterThan(1);
  },
);

test('a run that is killed at any step of any commit resumes unaided, and leaves nothing over', async () => {
  const [inputs, IMAGES] = [pieces(2), tempDir()];
  await watched(inputs, 1, { IMAGES });
  const states = new Map(
    readdirSync(IMAGES).map((name) => [JSON.stringify(contentsOf(join(IMAGES, name))), join(IMAGES, name, 'a.db')]),
  );
  expect(states.size).toBeGreaterThan(15);
  const { db: whole } = await analyzed(inputs);
  for (const db of states.values()) {
    const { warnings } = await analyzed(inputs, { db });
    expect(warnings.filter((warning) => !/already holds/.test(warning))).toEqual([]);
    expect(originsIn(db)).toEqual(from(100, 2));
    expect(segmentsIn(db).sort()).toEqual(namedSegments(db).sort());
    expect(readdirSync(`${db}.checkpoint`)).toHaveLength(readdirSync(`${whole}.checkpoint`).length);
  }
}, 120_000);
