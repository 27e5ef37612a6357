import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Trace } from '../../../fixtures/trace.js';
import { DAY, HOUR, MINUTE } from '../../../src/base/time.js';
import { AlertBook } from '../../../src/runs/monitor/alerts/alert-book.js';
import { IncidentAlerts } from '../../../src/runs/monitor/alerts/incidents.js';
import { Journal } from '../../../src/runs/monitor/journal.js';
import { initiation } from '../../formats/bmp/messages.js';
import { until } from '../../support/daemons.js';
import { tempDir } from '../../support/data.js';
import { analyzed, BIN, bgptrace, classesIn, rowsOf } from '../../support/run.js';
import { HIJACKED, hijack, inShort, neighbour, Rig, routeAlerts, T, table, WATCHED } from './rig.js';

const OPEN = `open ${HIJACKED}`;
const CLOSE = `close ${HIJACKED} withdrawn`;
const withdrawal = neighbour.withdraw(HIJACKED);

describe('the command', () => {
  /** Nothing reads its stdout. */
  async function started(messages) {
    const rig = new Rig({ bmp: '0' });
    const child = spawn(process.execPath, [
      BIN,
      'monitor',
      '--db',
      rig.db,
      '--watch',
      WATCHED,
      '--bmp',
      '0',
      '--metrics',
      '0',
    ]);
    const run = { rig, child, stderr: '', exit: once(child, 'exit') };
    onTestFinished(() => child.kill('SIGKILL'));
    // Without a listener, Node throws away what an ended child has left in the pipe.
    child.stdout.on('readable', () => {});
    child.stderr.on('data', (bytes) => {
      run.stderr += bytes;
    });
    const [, metricsPort, port] = await until('its ports', () => /:(\d+)\/metrics.*BMP on \S+:(\d+)/s.exec(run.stderr));
    rig.metricsPort = metricsPort;
    run.socket = connect(Number(port), '127.0.0.1').on('error', () => {});
    run.socket.write(Buffer.concat([initiation(), ...table(), ...messages]));
    return run;
  }

  it.each(['SIGKILL', 'SIGTERM'])(
    'reads on past a reader that has stalled, and loses no alert at %s',
    async (signal) => {
      const hijacks = Array.from({ length: 500 }, (_, i) => neighbour.announce(HIJACKED, [64501, 1000 + i]));
      const { rig, child, socket, exit } = await started(hijacks);
      const isOpen = async (count) => (await rig.metrics())['open_alerts{kind="rejected_route"}'] === count;
      await until('the alerts', () => isOpen(1));
      socket.write(withdrawal);
      await until('the withdrawal', () => isOpen(0));
      child.kill(signal);
      expect(await exit).toEqual(signal === 'SIGTERM' ? [0, null] : [null, signal]);
      child.stdout.removeAllListeners('readable');
      const lines = Buffer.concat(await child.stdout.toArray())
        .toString()
        .split('\n')
        .slice(0, -1);
      await (await rig.start()).stop();
      const all = routeAlerts([...lines.map((line) => JSON.parse(line)), ...rig.alerts]);
      expect(routeAlerts(rig.alerts).length).toBeGreaterThan(100);
      expect(new Set(all.map(({ id, state }) => `${id} ${state}`)).size).toBe(1000);
      expect(all.length).toBeLessThanOrEqual(signal === 'SIGTERM' ? 1000 : 1001);
    },
  );

  it.each([[['stdout']], [['stdout', 'stderr']]])(
    'saves all and fails when the reader of %j goes away',
    async (streams) => {
      const run = await started([]);
      const { rig, child, socket, exit } = run;
      await until('the router', () => run.stderr.includes('Connected'));
      for (const stream of streams) child[stream].destroy();
      socket.write(hijack);
      expect(await exit).toEqual([1, null]);
      if (streams.length === 1)
        await until('the error', () => /error: .*its reader has gone; they are kept/.test(run.stderr));
      expect(classesIn(rig.db)).toMatchObject({ new: 1 });
      await (await rig.start()).stop();
      expect(inShort(rig.alerts)).toEqual([OPEN]);
    },
  );
});

describe('onAlert', () => {
  it('fails the monitor with what it throws, and gets that alert again', async () => {
    const error = new Error('it broke');
    const rig = await Rig.bmp({
      onAlert: () => {
        throw error;
      },
    });
    (await rig.routerWith(table())).socket.write(hijack);
    await expect(rig.running).rejects.toBe(error);
    rig.settings.onAlert = undefined;
    await rig.start();
    expect(await rig.expectAlerts(1)).toEqual([OPEN]);
  });

  it('is not waited for', async () => {
    const seen = [];
    const rig = await Rig.bmp({ onAlert: (alert) => new Promise(() => seen.push(alert)) });
    await rig.routerWith([...table(), hijack, withdrawal]);
    await rig.stop();
    expect(inShort(seen)).toEqual([OPEN, CLOSE]);
  });
});

it('alerts under a new id for a route that returns within the second, across restarts', async () => {
  const rig = await Rig.bmp();
  await rig.routerWith([...table(), hijack, withdrawal]);
  await rig.stop();
  await rig.start();
  await rig.routerWith([...table(), hijack]);
  await rig.stop();
  rig.time += 2 * DAY;
  await rig.start();
  await rig.routerWith([...table(neighbour, hijack), withdrawal]);
  expect(inShort(rig.alerts)).toEqual([OPEN, CLOSE, OPEN, CLOSE]);
  const ids = routeAlerts(rig.alerts).map(({ id }) => id);
  expect(ids.map((id) => ids.indexOf(id))).toEqual([0, 0, 2, 2]);
});

describe('an alert whose incident is no longer heard of', () => {
  const incident = { id: 'one', otherIds: [], start: T, end: null, suspect: 666, victims: [1], listed: true };

  /** Gives a function that tells what is said when so many seconds of the run have passed. */
  function run(journal) {
    const said = [];
    let elapsed = 0;
    const book = new AlertBook(journal, [], ({ state, text }) =>
      said.push(/may not have ended/.test(text) ? `stale ${state}` : state),
    );
    const alerts = new IncidentAlerts(book, undefined, { now: () => T + elapsed, elapsed: () => elapsed });
    return (seconds, incidents = [], hasInput = true) => {
      elapsed = seconds;
      alerts.report(incidents, hasInput);
      return said.splice(0);
    };
  }

  function newJournal() {
    const journal = new Journal(join(tempDir(), 'live.db'));
    onTestFinished(() => journal.close());
    return journal;
  }

  it.each([
    ['hijack', 7 * DAY],
    ['forged_path', 7 * DAY],
    ['outage', 7 * DAY],
    ['leak', 6 * HOUR],
  ])('closes when the detector lets go of a %s, counted from its last change', (kind, seconds) => {
    const at = run(newJournal());
    const change = [{ ...incident, kind }];
    expect([at(0, change), at(10, change), at(seconds + 9), at(seconds + 10), at(2 * seconds)]).toEqual([
      ['open'],
      [],
      [],
      ['stale close'],
      [],
    ]);
  });

  it('is not closed by the end of its first time, to which a kill takes the detector back', () => {
    const journal = newJournal();
    const [open, ended] = [null, T + 60].map((end) => [{ ...incident, kind: 'hijack', end }]);
    const first = run(journal);
    expect([first(0, open), first(60, ended), first(120, open)]).toEqual([['open'], ['close'], ['open']]);
    const at = run(journal);
    expect([at(0, ended), at(1, open), at(2, [{ ...ended[0], end: T + 200 }])]).toEqual([[], [], ['close']]);
  });

  it('closes after a restart, when input has been back for 15 minutes', () => {
    const journal = newJournal();
    run(journal)(0, [{ ...incident, kind: 'hijack' }]);
    const at = run(journal);
    expect([at(0, [], false), at(DAY), at(DAY + 15 * MINUTE - 1), at(DAY + 15 * MINUTE)]).toEqual([
      [],
      [],
      [],
      ['stale close'],
    ]);
  });
});

describe('bgptrace alerts', () => {
  it('lists what is open at once, and what is over for longer than the monitor remembers it', async () => {
    const rig = await Rig.bmp({ checkpointEvery: DAY });
    const listed = async (...flags) =>
      routeAlerts(await rowsOf(['alerts', '--db', rig.db, ...flags])).map((row) => [row.origin_asn, row.end]);
    const router = await rig.routerWith([...table(), hijack]);
    expect(await listed()).toEqual([[64666, null]]);
    await router.send(neighbour.announce(HIJACKED, [64501, 64667]));
    const both = [
      [64667, null],
      [64666, '2023-11-14T22:13:20Z'],
    ];
    expect([await listed(), await listed('--closed')]).toEqual([both.slice(0, 1), both]);
    await rig.stop();
    rig.time += 2 * DAY;
    await (await rig.start()).pass();
    await rig.stop();
    expect(await listed('--closed')).toEqual(both);
  });

  it('does not say that all is well where no monitor has run', async () => {
    const { db } = await analyzed(new Trace().announce(T, { ip: '192.0.2.2', asn: 64501 }, WATCHED, '64501 64510'));
    const { status, stderr } = await bgptrace(['alerts', '--db', db]);
    expect([status, stderr]).toEqual([1, expect.stringContaining('no monitor has used')]);
  });
});
