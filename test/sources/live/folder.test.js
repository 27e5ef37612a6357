import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { DAY, formatTime } from '../../../src/base/time.js';
import { dated, listFolder, rotationOf } from '../../../src/sources/live/folder.js';
import { tempDir } from '../../support/data.js';

const T = 1_704_873_600;

it.each([
  ['updates.20240110.0805.gz', '2024-01-10T08:05:00Z', 'updates.*'],
  ['AS4200000001-2024-01-10T08:05:30.mrt', '2024-01-10T08:05:30Z', 'AS4200000001-*.mrt'],
  ['ticket-48213377-20240110.txt', '2024-01-10T00:00:00Z', 'ticket-48213377-*.txt'],
  ['bgp-1704873600.mrt', '2024-01-10T08:00:00Z', 'bgp-*.mrt'],
  ['bgp-1704873600123.mrt', '2024-01-10T08:00:00Z', 'bgp-*.mrt'],
])('finds the time in %s', (name, time, series) => {
  expect([formatTime(dated(name).time), dated(name).series]).toEqual([time, series]);
});

it.each(['ticket-48213377.txt', 'case-20241340.txt', 'AS4200000001.txt', '20240110/README'])(
  'finds no time in %s',
  (name) => expect(dated(name)).toBeUndefined(),
);

it('takes a file once a later update file exists', () => {
  const folder = tempDir();
  const names = ['UPDATES/updates.20240110.0755.gz', 'UPDATES/updates.20240110.0800.gz', 'RIBS/rib.20240110.0803.gz'];
  for (const name of [...names, 'README', '.cache/updates.20240110.0900', 'updates.20240110.0900.part']) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), '');
  }
  const complete = () => rotationOf(listFolder(folder).files, T).complete.map(({ path }) => path);
  expect([complete(), listFolder(folder).undated]).toEqual([[join(folder, names[0])], [join(folder, 'README')]]);
  writeFileSync(join(folder, 'UPDATES/updates.20240110.0805.gz'), '');
  expect(complete()).toEqual(names.map((name) => join(folder, name)));
});

it.each([
  ['one name far ahead', [0, 0.01, 0.02, 365], 1000, 2, 1],
  ['two', [0, 0.01, 0.02, 40, 40.01], 1000, 2, 2],
  ['one after the very first', [0, 365], 1000, 0, 1],
  ['three, which show that the leap is real', [0, 0.01, 40, 40.01, 40.02], 1000, 4, 0],
  ['three in the future', [0, 0.01, 40, 40.01, 40.02], 0, 1, 3],
  ['a file a week', [0, 7, 14, 21], 1000, 3, 0],
  ['a system clock that is years behind all files', [0, 0.01, 0.02], -5000, 2, 0],
])('judges leaps in the names: %s', (_, days, today, completeCount, doubtedCount) => {
  const files = days.map((day) => dated(`updates.${Math.round(T + day * DAY)}`));
  const { complete, doubted } = rotationOf(files, T + today * DAY);
  expect([complete.length, doubted.length]).toEqual([completeCount, doubtedCount]);
});
