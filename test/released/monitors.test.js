import { describe, expect, onTestFinished, test } from 'vitest';
import { releaseLastFile, runMonitor } from '../../fixtures/released/monitor.js';
import { metricsIn, turnsOf } from '../../fixtures/released/records.js';
import { incidents, monitor, report } from '../../src/index.ts';
import { identityOf, lacking, releases } from './fixtures.js';

const monitors = releases.flatMap((release) =>
  Object.entries(release.monitors).map(([name, cases]) => ({ ...release, name, ...cases })),
);
const typesOf = (alert) => Object.fromEntries(Object.entries(alert).map(([field, value]) => [field, typeof value]));
const closed = (alerts) => alerts.filter(({ state }) => state === 'close').sort((a, b) => a.id.localeCompare(b.id));

describe.each(monitors)('the monitor of $commit named $name', ({ name, options, restart, copy, recorded }) => {
  const { before, after, metrics } = recorded(`${name}.alerts.json`);

  function enterCopy() {
    const home = process.cwd();
    process.chdir(copy());
    onTestFinished(() => process.chdir(home));
    releaseLastFile();
  }

  /** Until it has printed as much as `expected`, and has posted that and the alerts that were `waiting`. */
  const run = (db, expected, waiting = []) =>
    runMonitor(
      monitor,
      { ...options, db },
      {
        time: restart,
        feed: 'after.bmp',
        isDone: ({ printed, posted }) =>
          turnsOf(printed).length >= turnsOf(expected).length && posted.length >= waiting.length + printed.length,
      },
    );

  test('goes on with no alert lost or doubled, and with its fields and metrics', async () => {
    enterCopy();
    const { printed, posted, warnings, metrics: text } = await run(`${name}.db`, after, before);
    expect(turnsOf(printed)).toEqual(turnsOf(after));
    // The webhook was down, so it has had none of the earlier alerts.
    expect(posted).toEqual([...before, ...printed]);
    expect(warnings.filter((text) => !text.includes('was upgraded'))).toEqual([]);
    expect(closed(printed).map(typesOf)).toMatchObject(closed(after).map(typesOf));
    const served = metricsIn(text);
    for (const [metric, { type, series }] of Object.entries(metrics)) {
      expect(served[metric]?.type, metric).toBe(type);
      expect(lacking(series, served[metric].series)).toEqual([]);
    }
  });

  if (!options.follow) return;

  test('ends with the alerts and the database of a monitor that never stopped', async () => {
    enterCopy();
    const { printed } = await run(`${name}.db`, after, before);
    expect(closed(printed)).toMatchObject(closed(after).map(({ score: _, text: __, ...facts }) => facts));
    const whole = await run('whole.db', [...before, ...after]);
    expect(turnsOf([...before, ...printed])).toEqual(turnsOf(whole.printed));
    const results = async (db) => [report('peers', { db }), (await incidents({ db })).map(identityOf).sort()];
    expect(await results(`${name}.db`)).toEqual(await results('whole.db'));
  });
});
