import { describe, expect, it } from 'vitest';
import { initiation, keepalive } from '../../formats/bmp/messages.js';
import { query } from '../../support/run.js';
import { HIJACKED, hijack, inShort, neighbour, Rig, T, table } from './rig.js';

const OPEN = `open ${HIJACKED}`;
const CLOSED = `close ${HIJACKED} withdrawn`;
const frr = (name = 'edge') => initiation(name, 'FRRouting 10.7');

async function connect(rig, ...messages) {
  const router = await rig.router();
  await router.send(...messages);
  return router;
}

async function lose(rig, { socket }) {
  const losses = () => rig.warnings.filter((text) => text.startsWith('lost')).length;
  const before = losses();
  socket.destroy();
  await rig.until('the loss', () => losses() > before);
  await rig.pass();
}

describe("FRR's withdrawal before any mirrored message", () => {
  const start = async () => {
    const rig = await Rig.bmp();
    return { rig, router: await connect(rig, frr(), ...table(), hijack, neighbour.withdraw(HIJACKED)) };
  };

  it('closes no alert if the mirror then appears', async () => {
    const { rig, router } = await start();
    await rig.pass(59);
    await router.send(neighbour.mirror(keepalive), neighbour.withdraw(HIJACKED));
    await rig.pass(100);
    expect(inShort(rig.alerts)).toEqual([OPEN]);
    expect(rig.warnings.join()).not.toContain('mirror');
  });

  it('counts if none does', async () => {
    const { rig } = await start();
    await rig.pass(70);
    expect(await rig.expectAlerts(2)).toEqual([OPEN, CLOSED]);
    expect(rig.warnings.join()).toContain('bmp mirror');
  });

  it('does not remove a route that has come again', async () => {
    const { rig, router } = await start();
    await rig.pass(5);
    await router.send(hijack);
    await rig.pass(100);
    expect(inShort(rig.alerts)).toEqual([OPEN, CLOSED, OPEN]);
  });
});

it('finds a reset of FRR within a gap, and tells of each loss', async () => {
  const rig = await Rig.bmp();
  let router = await connect(rig, frr(), ...table());
  // The session's start: unchanged, in the gap, the same again, and by a clock that is far ahead.
  for (const seconds of [0, 138, 138, 9000]) {
    await rig.pass(55);
    await lose(rig, router);
    await rig.pass(15);
    router = await connect(rig, frr(), ...table(neighbour.with({ time: T + seconds })));
  }
  await rig.stop();
  expect(query(rig.db, 'SELECT event, time FROM session_events ORDER BY time')).toEqual([
    { event: 'drop', time: T + 125 },
    { event: 'up', time: T + 140 },
  ]);
  expect(query(rig.db, 'SELECT kind, unchanged FROM transfers')).toEqual([{ kind: 'reset', unchanged: 2 }]);
  expect(rig.alerts).toEqual([]);
});

it.each([false, true])('keeps the filters of a router that has a new name (restart: %s)', async (restarts) => {
  const rig = await Rig.bmp();
  await lose(rig, await connect(rig, frr(), ...table()));
  if (restarts) await rig.stop().then(() => rig.start());
  await rig.pass(15);
  await connect(rig, frr('other'), ...table(neighbour, hijack));
  expect(await rig.expectAlerts(1)).toEqual([OPEN]);
  expect(rig.warnings.join()).toContain('the name edge@127.0.0.1');
});
