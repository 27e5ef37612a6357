import { beforeAll, describe, expect, test } from 'vitest';
import { report } from '../../src/api/report.js';
import { analyzed } from '../support/run.js';

describe('what fixtures/record-bird.js did to a real BIRD session', () => {
  let db;
  let classes;
  beforeAll(async () => {
    ({ db, classes } = await analyzed('fixtures/bird'));
  });

  test('five routes were sent three times, and one flapped once', () => {
    expect(classes).toEqual({ table_exchange: 15, withdrawal: 1, flap: 1 });
    expect(report('prefixes', { db })[0]).toMatchObject({ prefix: '203.0.113.0/24', withdrawal: 1, flap: 1 });
  });

  test('the table came at the start, on a route refresh and after the restart', () => {
    expect(report('transfers', { db })).toMatchObject([
      { kind: 'initial', source: 'logged', routes: 5, added: 5 },
      { kind: 'refresh', source: 'logged', routes: 5, unchanged: 5, family: 'ipv4' },
      { kind: 'reset', source: 'logged', routes: 5, unchanged: 5 },
    ]);
  });

  test('the OPEN after the graceful restart has the R and F bits, and both have the configured timers', () => {
    const timers = { restart_seconds: 90, stale_seconds: 600, enhanced_refresh: true };
    expect(report('capabilities', { db })).toMatchObject([
      { ...timers, restart_r: false, restart_f: null },
      { ...timers, restart_r: true, restart_f: 'ipv4' },
    ]);
  });

  test('the restart, of which BIRD logs no drop, and the shutdown with its message are the two resets', () => {
    expect(report('sessions', { db })).toMatchObject([
      { source: 'inferred', cause: null },
      { up: null, sender: 'peer', cause: 'cease: administrative shutdown', message: 'Back at 06:00, change 42' },
    ]);
  });

  test('the messages come in the order of the steps', () => {
    expect(report('messages', { db }).map(({ type }) => type)).toEqual([
      'open',
      'end_of_rib',
      'begin_refresh',
      'end_refresh',
      'open',
      'end_of_rib',
      'notification',
    ]);
  });
});
