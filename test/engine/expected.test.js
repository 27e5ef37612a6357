import { expect, test } from 'vitest';
import { dataFiles, describeWithData, expected } from '../support/data.js';
import { analyzed } from '../support/run.js';

describeWithData('class counts of an independent implementation', () => {
  test.each(expected().classes)('$inputs', async ({ inputs, classes }) => {
    const { query } = await analyzed(dataFiles(inputs), { inferResets: false });
    expect(Object.fromEntries(query('SELECT * FROM class_totals').map((row) => [row.class, row.count]))).toEqual(
      classes,
    );
  });
});
