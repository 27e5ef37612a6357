import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../src/index.js';
import { tempDir } from './support/data.js';

const { analyze, fetchArchives, replay, report, UsageError } = library;

test('the exports are the promised ones', () => {
  expect(Object.keys(library).sort()).toEqual([
    'BgptraceError',
    'Reconciler',
    'RouteSet',
    'UsageError',
    'analyze',
    'attach',
    'dnsVerifier',
    'fetchArchives',
    'history',
    'incidents',
    'monitor',
    'replay',
    'replayAsync',
    'report',
    'simulate',
    'storedUpdates',
  ]);
});

test('a misspelt option is refused before any work', async () => {
  const db = join(tempDir(), 'a.db');
  await expect(analyze({ inputs: ['fixtures/bird'], db, collector: 'lab' })).rejects.toThrow(/no option "collector"/);
  expect(existsSync(db)).toBe(false);
  await expect(fetchArchives({ url: 'x' })).rejects.toThrow(/no option "url"/);
  await analyze({ inputs: ['fixtures/bird'], db, collectors: ['lab'] });
  expect(() => replay({ db, admit_after: 60 })).toThrow(/no option "admit_after"/);
  expect(() => report('peers', { db, asn: [1] })).toThrow(UsageError);
});

test('a value that would be misread is refused', async () => {
  const db = join(tempDir(), 'a.db');
  const inputs = ['fixtures/bird'];
  for (const start of ['2021-01-01', new Date(), Date.now(), Number.NaN, null])
    await expect(analyze({ inputs, db, start })).rejects.toThrow(/start must be a time in epoch seconds/);
  await expect(analyze({ inputs: inputs[0], db })).rejects.toThrow(/inputs must be an array/);
  await expect(analyze({ inputs, db, inferResets: 'false' })).rejects.toThrow(/true or false, not 'false'/);
  await analyze({ inputs, db, start: undefined });
  expect(() => report('peers', { db, ipVersion: '4' })).toThrow(/4 or 6/);
  expect(() => report('sessions', { db, end: '2021-01-01' })).toThrow(UsageError);
  expect(() => replay({ db, peerAsn: 'AS1' })).toThrow(/peerAsn must be a whole number/);
});
