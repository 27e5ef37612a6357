import { expect, test } from 'vitest';
import { dataFiles, describeWithData, expected } from '../support/data.js';
import { analyzed } from '../support/run.js';

/**
 * OpenBGPD's state records name the router itself, and the other implementation takes them at their word. But each of
 * the two sessions is seen to open twice, and 62 of the routes come straight after that.
 */
const CORRECTED = { 'daemons/openbgpd_bgp': { table_exchange: 62, duplicate: 31, unknown: 0 } };

describeWithData('class counts of an independent implementation', () => {
  test.each(expected().classes)('$inputs', async ({ inputs, classes }) => {
    const { query } = await analyzed(dataFiles(inputs), { inferResets: false });
    expect(Object.fromEntries(query('SELECT * FROM class_totals').map((row) => [row.class, row.count]))).toEqual({
      ...classes,
      ...CORRECTED[inputs],
    });
  });
});
