import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { dataPath, describeWithData } from '../../support/data.js';
import { rowsOf } from '../../support/run.js';

describeWithData('restart beside an independent implementation of its model', () => {
  const { cases } = JSON.parse(readFileSync(dataPath('restart/expected.json'), 'utf8'));
  test.each(cases.map(({ args, rows }) => [args.join(' '), args, rows]))('%s', async (_, args, rows) => {
    expect(await rowsOf(['restart', ...args], { cwd: dataPath('restart') })).toMatchObject(rows);
  });
});
