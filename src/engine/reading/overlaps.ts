/** Inputs that cover the same time are merged, so they must not hold the same updates. */
import { BgptraceError } from '../../base/errors.js';
import { formatTime, MINUTE } from '../../base/time.js';
import type { Input } from '../../sources/input.js';
import { Feed, type Pace, type ReadingOptions, specOf } from './feed.js';
import { openReading, sinksOf } from './reading.js';
import type { Survey } from './survey.js';
import { type KeyListener, KeySink } from './update-keys.js';

/** A peer may send the same update twice in a second, with the end of a file between; but hardly this many. */
const TELLING_KEYS = 4;
/** Files of one collector overlap by less than this where one follows the other. */
const SEAM = MINUTE;

/** What a look through a whole file found. */
interface Outline {
  last: number;
  peers: Set<string>;
  /** For each other input, the keys of its opening that this one holds. */
  shared: Map<Input, Set<number>>;
  /** How many inputs were expected by then. */
  expected: number;
}

/** Whether two inputs begin with the same updates, by the keys of their openings. */
export function opensAlike(a: Iterable<number>, b: Iterable<number>): boolean {
  const [first, second] = [new Set(a), [...b]];
  const shared = second.filter((key) => first.has(key)).length;
  return shared > Math.min(first.size, second.length) / 2;
}

export function countedTwice(name: string, other: string, advice: string): BgptraceError {
  const message = `${name} holds updates that are also in ${other}, and they would be counted twice; ${advice}`;
  return new BgptraceError(message, { code: 'refused_input' });
}

function commonPeer(a: Outline, b: Outline): string | undefined {
  for (const ip of a.peers) if (b.peers.has(ip)) return ip;
  return undefined;
}

export class Overlaps {
  private readonly expected = new Map<Input, { survey: Survey; place: number }>();
  /** The inputs by the keys of their openings, and the seconds in which those lie. */
  private readonly openedBy = new Map<number, Input[]>();
  private readonly seconds = new Set<number>();
  private readonly outlines = new Map<Input, Outline>();
  private hasWarned = false;

  constructor(
    private readonly options: ReadingOptions,
    private readonly warn: (message: string) => void,
  ) {}

  /** Knowing all inputs early lets one look through a file serve for all that overlap it. */
  expect(input: Input, survey: Survey): void {
    if (this.expected.has(input)) return;
    this.expected.set(input, { survey, place: this.expected.size });
    for (const [key, time] of survey.opening) {
      const others = this.openedBy.get(key) ?? [];
      const twin = others.find((other) => opensAlike(this.surveyOf(other).opening.keys(), survey.opening.keys()));
      if (twin) throw refusal(input, twin);
      this.openedBy.set(key, [...others, input]);
      this.seconds.add(time);
    }
  }

  /** Refuses an expected input that repeats one of those that are being read. */
  async check(input: Input, open: Input[], pace: Pace): Promise<void> {
    const { first } = this.surveyOf(input);
    if (!first || first.isDump) return;
    for (const other of open) {
      const outline = await this.outline(other, input, pace);
      if (outline && this.holds(outline, input)) throw refusal(input, other);
      const own = await this.outline(input, other, pace);
      if (own && this.holds(own, other)) throw refusal(input, other);
      if (this.hasWarned || (outline && outline.last <= first.time + SEAM)) continue;
      const peer = own && outline && commonPeer(own, outline);
      if (own && outline && !peer) continue;
      this.hasWarned = true;
      const both = `${input.source.name} and ${other.source.name} overlap from ${formatTime(first.time)} and are merged by time`;
      this.warn(
        peer
          ? `${both}, though both hold the peer ${peer}; if they are from two collectors, analyse each with its own --collector`
          : `${both}; a pipe cannot be checked for updates that both hold, and those would be counted twice`,
      );
    }
  }

  private surveyOf(input: Input): Survey {
    return this.expected.get(input)?.survey as Survey;
  }

  private holds({ last, shared }: Outline, input: Input): boolean {
    const found = shared.get(input)?.size;
    if (!found) return false;
    const { opening, first } = this.surveyOf(input);
    const inRange = [...opening.values()].filter((time) => time <= last).length;
    const isSeam = last <= (first?.time ?? 0) + SEAM;
    return found === inRange || (!isSeam && found >= TELLING_KEYS);
  }

  /** One that knows the opening of `about`. Undefined for a pipe. */
  private async outline(input: Input, about: Input, pace: Pace): Promise<Outline | undefined> {
    if (input.source.once) return undefined;
    const known = this.outlines.get(input);
    if (known && known.expected > (this.expected.get(about)?.place ?? 0)) return known;
    const outline: Outline = { last: 0, peers: new Set(), shared: new Map(), expected: this.expected.size };
    const listener: KeyListener = {
      wants: (time, { ip }) => {
        outline.peers.add(ip);
        return this.seconds.has(time);
      },
      key: (key) => {
        for (const other of this.openedBy.get(key) ?? []) {
          if (other !== input) outline.shared.set(other, (outline.shared.get(other) ?? new Set<number>()).add(key));
        }
      },
    };
    await input.again(async (same) => {
      const spec = await specOf(same, { ...this.options, strict: false });
      const reading = await openReading(
        spec,
        sinksOf((collector) => new KeySink(collector, listener)),
      );
      await same.readAhead();
      await new Feed(same, reading).advance(Number.POSITIVE_INFINITY, pace);
      outline.last = reading.mark.latest;
    });
    this.outlines.set(input, outline);
    return outline;
  }
}

const refusal = (input: Input, other: Input): BgptraceError =>
  countedTwice(input.source.name, other.source.name, 'give only one of them');
