import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DAY, formatTime, HOUR, MINUTE } from '../../../src/base/time.js';
import { MonitorClock } from '../../../src/runs/monitor/clock.js';
import { Journal } from '../../../src/runs/monitor/journal.js';
import { tempDir } from '../../support/data.js';
import { query } from '../../support/run.js';
import { HIJACKED, hijack, inShort, neighbour, Rig, routeAlerts, T, table } from './rig.js';

const OPEN = `open ${HIJACKED}`;
const ADMITTED = `close ${HIJACKED} admitted`;
const STEP = 40 * DAY;
const countedUntil = (rig) => query(rig.db, 'SELECT max(end) AS end FROM spans')[0].end;
const dropped = (rig) => query(rig.db, 'SELECT * FROM missing_history');

describe('a monitor of a feed', () => {
  /** A hijack has been open for ten minutes. */
  async function hijacked(settings) {
    const rig = await Rig.bmp({ keep: 30 * DAY, ...settings });
    const router = await rig.routerWith([...table(), hijack]);
    await rig.pass(600);
    return { rig, router };
  }

  async function expectAdmissionIn(rig, seconds) {
    await rig.pass(seconds - 1);
    expect(inShort(rig.alerts)).toEqual([OPEN]);
    await rig.pass(1);
    expect(inShort(rig.alerts)).toEqual([OPEN, ADMITTED]);
  }

  it.each([STEP, -STEP])(
    'keeps its time, its history and its checkpoints through a brief step of %i s',
    async (step) => {
      const { rig } = await hijacked({ checkpointEvery: 0.1 });
      rig.clockError = step;
      await rig.pass(10);
      await rig.until('a checkpoint in the step', () => countedUntil(rig) === T + 610);
      rig.clockError = 0;
      await rig.pass(10);
      await rig.until('a checkpoint after it', () => countedUntil(rig) === T + 620);
      await expectAdmissionIn(rig, HOUR - 620);
      expect(dropped(rig)).toEqual([]);
      expect(rig.warnings).toEqual([expect.stringMatching(/5w5d.*guessing/), expect.stringContaining('again')]);
    },
  );

  it('keeps its time when it is restarted during a step', async () => {
    const { rig } = await hijacked();
    await rig.stop();
    Object.assign(rig, { clockError: STEP, time: T + 700 });
    await rig.start();
    await rig.routerWith(table(neighbour, hijack));
    await rig.stop();
    expect([countedUntil(rig), dropped(rig), inShort(rig.alerts)]).toEqual([T + 700, [], [OPEN]]);
  });

  it('takes a lasting step for a gap, which admits nothing and ages no history', async () => {
    const { rig } = await hijacked();
    rig.clockError = STEP;
    await rig.pass();
    await rig.pass(1800);
    // The filter's period has ended in the gap, so the hour begins anew.
    await expectAdmissionIn(rig, HOUR);
    await rig.stop();
    expect(query(rig.db, 'SELECT start, end FROM gaps')).toEqual([{ start: T + 2400, end: T + 2400 + STEP }]);
    expect([countedUntil(rig), dropped(rig)]).toEqual([T + 2400 + STEP + HOUR, []]);
  });

  it("takes the machine's sleep for a gap at once", async () => {
    const { rig } = await hijacked();
    rig.slept = 5 * HOUR;
    await rig.pass(5 * HOUR);
    await expectAdmissionIn(rig, HOUR - 600);
    await rig.stop();
    expect(query(rig.db, 'SELECT start, end FROM gaps')).toEqual([{ start: T + 600, end: T + 600 + 5 * HOUR }]);
  });

  it('drops the history that is really older than --keep, and no other', async () => {
    const { rig } = await hijacked({ keep: HOUR });
    await rig.pass(HOUR);
    await rig.stop();
    expect(dropped(rig)).toMatchObject([{ start: T, end: T + 599 }]);
  });

  it('runs its timers, and says so, when the database holds a wrong time', async () => {
    const rig = new Rig({ bmp: '0' });
    rig.clockError = STEP;
    await rig.start();
    await rig.routerWith([...table(), hijack]);
    await rig.stop();
    rig.clockError = 0;
    await rig.start();
    await rig.routerWith(table(neighbour, hijack));
    await expectAdmissionIn(rig, HOUR);
    expect(rig.warnings[0]).toMatch(/5w5d ahead of the system clock.*name a new --db/);
  });

  it('moves the filter back when only the journal holds a wrong time', async () => {
    const wrong = new Rig({ bmp: '0' });
    wrong.clockError = STEP;
    await wrong.start();
    await wrong.routerWith([...table(), hijack]);
    await wrong.pass(600);
    await wrong.stop();
    const rig = new Rig({ bmp: '0', db: join(tempDir(), 'live.db') });
    await (await rig.start()).stop();
    const [from, to] = [wrong, rig].map(({ db }) => new Journal(db));
    for (const section of ['clocks', 'peers', 'pairs', 'rejections', 'alerts'])
      for (const [key, value] of from.load(section)) to.put(section, key, value);
    for (const journal of [from, to]) journal.close();
    rig.alerts = wrong.alerts;
    await rig.start();
    await rig.routerWith(table(neighbour, hijack));
    await expectAdmissionIn(rig, HOUR - 600);
    expect(routeAlerts(rig.alerts)[1].end).toBe(formatTime(T + HOUR - 600));
    expect(rig.warnings).toEqual([expect.stringContaining('moved back')]);
  });

  it("takes no time from a router's stamps", async () => {
    const { rig, router } = await hijacked();
    const stamped = Buffer.from(neighbour.announce('10.0.0.0/16', [64501, 64511]));
    const SECONDS_AT = 40;
    stamped.writeUInt32BE(T + 365 * DAY, SECONDS_AT);
    await router.send(stamped);
    await rig.stop();
    expect([countedUntil(rig), inShort(rig.alerts)]).toEqual([T + 600, [OPEN]]);
  });
});

/** A machine whose system clock is `error` seconds from the true `time`. */
class Machine {
  time = T;
  error = 0;
  bootedAt = T - DAY;
  warnings = [];
  onTick = () => {};
  saved = new Map();

  async start(countedUntil) {
    const system = {
      wall: () => this.time + this.error,
      steady: () => this.time - T,
      uptime: () => this.time - this.bootedAt,
      bootId: () => String(this.bootedAt),
      nextTick: async () => this.onTick(++this.time),
    };
    const saved = { load: () => [...this.saved], put: (_, key, value) => this.saved.set(key, value) };
    this.clock = new MonitorClock(system, saved, { countedUntil, warn: (text) => this.warnings.push(text) });
    await this.clock.start(new AbortController().signal);
    return this;
  }

  /** Gives how far the monitor's time then is from the true time. */
  pass(seconds) {
    for (let i = 0; i < seconds; i++) {
      this.time++;
      this.clock.review();
    }
    return this.clock.now() - this.time;
  }
}

describe("the monitor's clock", () => {
  it('believes a step ahead when it has lasted as long as it is large', async () => {
    const machine = await new Machine().start(0);
    machine.error = 3;
    expect([machine.pass(1), machine.warnings]).toEqual([3, []]);
    machine.error = 103;
    expect([machine.pass(100), machine.pass(1)]).toEqual([3, 103]);
  });

  it('makes up a lasting step back by running slower, and never falls', async () => {
    const machine = await new Machine().start(0);
    machine.error = -100;
    const times = Array.from({ length: 2100 }, () => machine.pass(1) + machine.time);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect([times[99] - T, times[1100] - T - 1101, machine.pass(10)]).toEqual([100, -51, -100]);
  });

  it('goes back with the system clock if no record has its stamp', async () => {
    const machine = await new Machine().start(undefined);
    machine.error = -STEP;
    expect([machine.pass(30 * MINUTE), machine.pass(1)]).toEqual([0, -STEP]);
  });

  it('waits for a time service if the machine starts with its clock far ahead', async () => {
    const machine = await new Machine().start(0);
    Object.assign(machine, { time: T + 100, bootedAt: T + 90, error: STEP });
    machine.onTick = (time) => {
      if (time >= T + 130) machine.error = 0;
    };
    await machine.start(T);
    expect(machine.clock.now()).toBe(T + 130);
  });

  it('believes a long stop of the machine, but counts it as age only after as long as is kept', async () => {
    const machine = await new Machine().start(0);
    Object.assign(machine, { time: T + STEP, bootedAt: T + STEP });
    await machine.start(T);
    expect([machine.clock.now(), machine.clock.surely(HOUR)]).toEqual([T + STEP + 120, HOUR + STEP + 120]);
    expect(machine.warnings.at(-1)).toContain('guessing that the system clock is right');
    await machine.start(machine.time);
    expect(machine.clock.surely(HOUR)).toBeGreaterThan(STEP);
    machine.pass(HOUR);
    expect(machine.clock.surely(HOUR)).toBe(HOUR);
  });

  it('calls nothing old that the system clock does not', async () => {
    const { clock } = await new Machine().start(T + STEP);
    expect(clock.now() - clock.surely(DAY)).toBe(T - DAY);
  });

  it('keeps the true time through any brief steps and restarts', async () => {
    const error = fc.constantFrom(0, HOUR, -HOUR, STEP, -STEP, -T);
    const steps = fc.array(fc.tuple(error, fc.integer({ min: 1, max: 60 }), fc.boolean()), { maxLength: 25 });
    const check = async (list) => {
      const machine = await new Machine().start(0);
      for (const [error, seconds, restarts] of list) {
        machine.error = error;
        if (restarts) await machine.start(machine.time);
        expect(machine.pass(seconds)).toBe(0);
      }
    };
    await fc.assert(fc.asyncProperty(steps, check), { seed: 1 });
  });
});
