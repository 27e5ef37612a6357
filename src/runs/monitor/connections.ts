import { randomUUID } from 'node:crypto';
import { openLog } from '../../engine/clock/clock.js';
import { accountOf } from '../../engine/reading/reading.js';
import type { InputLog } from '../../formats/input-log.js';
import type { TraceSink } from '../../formats/sink.js';
import type { Connection } from '../../sources/live/feed.js';
import type { Database } from '../../store/database.js';
import { forgetInput, storeInput } from '../../store/inputs.js';
import type { Leap } from './clock.js';
import type { MonitorContext } from './context.js';
import type { Metric } from './metrics.js';

interface Tracked {
  log: InputLog;
  format: string;
  fingerprint: string;
  start: number;
  /** The last time at which it was open. */
  end: number;
  gaps: Leap[];
  advance: ((time: number) => void) | undefined;
  damageSaid: number;
}

/** The collector of a RIS Live message that names none. */
const UNNAMED_COLLECTOR = 'ris-live';

/** The connections of all feeds. Each is stored as an input, so the time between two shows as a gap. */
export class Connections {
  private readonly open = new Set<Tracked>();
  /** Those that ended since the last checkpoint. */
  private ended: Tracked[] = [];
  /** By the input's name. */
  private readonly totals = new Map<string, { messages: number; damage: number; heardAt: number }>();

  constructor(
    private readonly context: MonitorContext,
    private readonly sinkFor: (collector: string) => TraceSink,
  ) {}

  /** The collectors that are being heard. */
  get collectors(): Set<string> {
    return new Set([...this.open].flatMap(({ log }) => [...log.spans.keys()]));
  }

  /** The addresses of those that are connected. */
  get routers(): string[] {
    return [...this.open].filter(({ format }) => format === 'bmp').map(({ log }) => log.name.replace('bmp://', ''));
  }

  connect(name: string, format: string, advance?: (time: number) => void): Connection {
    const { clock, notice, settings } = this.context;
    const log = openLog(name, UNNAMED_COLLECTOR, this.sinkFor);
    const start = clock.now();
    const tracked = { log, format, advance, fingerprint: randomUUID(), start, end: start, gaps: [], damageSaid: 0 };
    const totals = this.totals.get(name) ?? { messages: 0, damage: 0, heardAt: start };
    this.totals.set(name, totals);
    this.open.add(tracked);
    notice(`Connected: ${name}`);
    return {
      log,
      heard: (time) => {
        totals.messages++;
        totals.heardAt = time;
      },
      close: (reason, lostAt = clock.now()) => {
        this.review(tracked, lostAt);
        this.open.delete(tracked);
        if (log.spans.size > 0) this.ended.push(tracked);
        // Each loss is told, as each connection is, though other warnings are not repeated.
        if (!this.context.signal.aborted)
          settings.onWarning?.(`lost ${name}, which leaves a gap until it is back: ${reason}`);
      },
    };
  }

  advance(time: number): void {
    for (const tracked of this.open) {
      tracked.advance?.(time);
      this.review(tracked, time);
    }
  }

  /** No connection covers the time that the clock has jumped over. */
  skip(leap: Leap): void {
    for (const { gaps } of this.open) gaps.push(leap);
  }

  /** Call just before a checkpoint. */
  store(db: Database): void {
    for (const { log, format, fingerprint, start, end, gaps } of [...this.ended, ...this.open]) {
      // A connection covers its time whether or not it sends anything.
      const spans = new Map(
        [...log.spans].map(([name, span]) => [name, { ...span, firstTime: start, lastTime: end, gaps }]),
      );
      if (spans.size === 0) continue;
      forgetInput(db, fingerprint);
      const facts = { name: log.name, kind: 'updates', format, fingerprint } as const;
      storeInput(db, facts, UNNAMED_COLLECTOR, { ...accountOf(log), spans });
    }
    this.ended = [];
  }

  metrics(): Metric[] {
    const each = (name: string, help: string, value: (input: string) => number): Metric => ({
      name,
      help,
      label: 'input',
      read: () => Object.fromEntries([...this.totals.keys()].map((input) => [input, value(input)])),
    });
    const totals = (input: string) => this.totals.get(input) ?? { messages: 0, damage: 0, heardAt: 0 };
    const isUp = (input: string): boolean => [...this.open].some(({ log }) => log.name === input);
    return [
      each('bgptrace_input_up', 'Whether the input is connected.', (input) => Number(isUp(input))),
      each(
        'bgptrace_input_age_seconds',
        'Time since its last message.',
        (input) => this.context.clock.now() - totals(input).heardAt,
      ),
      each('bgptrace_input_messages_total', 'Messages received.', (input) => totals(input).messages),
      each('bgptrace_input_damage_total', 'Messages that could not be read.', (input) => totals(input).damage),
    ];
  }

  private review(tracked: Tracked, time: number): void {
    const { log, damageSaid } = tracked;
    const { warn } = this.context;
    tracked.end = time;
    for (const caveat of log.caveats) warn(caveat);
    log.caveats.clear();
    if (log.damageCount === damageSaid) return;
    const totals = this.totals.get(log.name);
    if (totals) totals.damage += log.damageCount - damageSaid;
    tracked.damageSaid = log.damageCount;
    warn(`part of ${log.name} could not be read: ${log.damage.at(-1)?.detail}`);
  }
}
