import { expect, test } from 'vitest';
import { lspTable } from '../../../src/features/restart/rsvp/lsps.js';
import { tempFile } from '../../support/run.js';
import { read } from './support.js';

/** The tunnel runs from head to tail, and `side` lies on its bypass around `mid`. */
const { network } = await read('head plr 1\nplr mid 1\nmid mp 1\nmp tail 1\nplr side 3\nside mp 3\n');

function outcome({ lsps = 'one head plr mid mp tail', fail, ...options }) {
  const steps = fail.map((text) => ({ kind: text.includes('~') ? 'fail-link' : 'fail-router', text }));
  const [row] = lspTable(network, {
    file: tempFile(lsps),
    steps,
    protection: 'node',
    downtime: 60,
    grace: 120,
    ...options,
  }).rows;
  return Object.keys(row)
    .filter((name) => name !== 'lsps' && row[name] === 1)
    .join(' ');
}

test.each([
  [{ routers: ['plr'], fail: [] }, ''],
  [{ routers: ['plr'], fail: ['mid'] }, 'repaired torn_down'],
  [{ routers: ['mp'], fail: ['plr~mid'] }, 'repaired torn_down'],
  [{ routers: ['mp'], fail: ['plr~mid'], protection: 'link' }, 'repaired'],
  [{ routers: ['side'], fail: ['mid'] }, 'repaired'],
  [{ routers: ['side'], fail: ['mid'], downtime: 121 }, 'repaired torn_down torn_down_targeted'],
  [{ routers: ['head'], fail: [], downtime: 121 }, 'torn_down torn_down_targeted'],
  [{ routers: ['head'], fail: ['mid', 'side'], downtime: 121 }, 'failed'],
  [{ routers: ['plr'], fail: ['mid'], protection: 'link' }, 'failed'],
  [{ routers: ['plr'], fail: ['tail'] }, 'failed'],
  [{ routers: ['plr'], fail: ['mid'], lsps: '# CSV\r\none,head,plr,mid,mp,,\r\n' }, 'repaired torn_down'],
])('%j leaves the tunnel "%s"', (options, expected) => {
  expect(outcome(options)).toBe(expected);
});

test.each([
  ['\none head mid', /line 2: no link joins head and mid/],
  ['one head plx', /line 1: there is no router "plx"; did you mean "plr"/],
  ['one head', /line 1: .* is not an LSP/],
  ['one head plr head', /line 1: .* crosses a router twice/],
])('refuses the list %j', (lsps, message) => {
  expect(() => outcome({ routers: ['plr'], fail: [], lsps })).toThrow(message);
});
