import { BgptraceError } from '../../base/errors.js';
import { formatTime } from '../../base/time.js';
import type { Upcoming } from '../../formats/record-reader.js';
import type { Input } from '../../sources/input.js';
import type { Feed, Pace } from './feed.js';
import type { Plan } from './plan.js';
import type { Survey } from './survey.js';

/** What the reader of a sequence of inputs decides and is told. */
export interface SequenceHooks {
  /** The feed to read an input through, or undefined to pass it over. Without a survey, the input does not exist. */
  begin(input: Input, survey: Survey | undefined): Promise<Feed | undefined>;
  /** Also awaited after each input. */
  pace: Pace;
  /** Every record of the input has been delivered, or all before the end that was asked for. */
  end(feed: Feed): Promise<void>;
  /** The next input cannot be had, and that error is about to be thrown. No input is part-read. */
  failing?(): Promise<void>;
}

/** Each input that is being read takes a file descriptor and a few megabytes. */
export const MOST_AT_ONCE = 1000;
/** So many of them are decompressed in the background, which takes more. */
const MOST_READING_AHEAD = 8;

/** Where an input's next record falls among all: by time, then a dump first, then by the order of the inputs. */
interface Place extends Upcoming {
  rank: number;
}

const winsTie = (a: Place, b: Place): boolean => (a.isDump === b.isDump ? a.rank < b.rank : a.isDump);
const isBefore = (a: Place, b: Place): boolean => (a.time === b.time ? winsTie(a, b) : a.time < b.time);

/** The time before which an input may deliver without passing its rival. */
function limitBefore(rival: Place | undefined, place: Place): number {
  if (!rival) return Number.POSITIVE_INFINITY;
  const isFirst = rival.time === place.time || (!rival.isDump && place.rank < rival.rank);
  return isFirst ? rival.time + 1 : rival.time;
}

/**
 * Reads inputs up to a time, merged by the times of their records. They are given in the order in which to begin
 * them. If `pace` stops it, the inputs that are part-read are left open, and it gives false.
 */
export function readSequence(plan: Plan, inputs: Input[], until: number, hooks: SequenceHooks): Promise<boolean> {
  return new Sequence(plan, inputs, until, hooks).read();
}

class Sequence {
  /** The inputs that are part-read, with the next to deliver last. */
  private readonly open: (Place & { feed: Feed })[] = [];
  private next = 0;

  constructor(
    private readonly plan: Plan,
    private readonly inputs: Input[],
    private readonly until: number,
    private readonly hooks: SequenceHooks,
  ) {}

  async read(): Promise<boolean> {
    const { open } = this;
    let waiting = await this.placeOfNext();
    for (let goesOn = true; goesOn; ) {
      const current = open.at(-1);
      if (current && !(waiting && isBefore(waiting, current))) {
        open.pop();
        const limit = Math.min(limitBefore(waiting, current), limitBefore(open.at(-1), current));
        goesOn = await this.advance(current.feed, current.rank, limit);
      } else if (this.next < this.inputs.length) {
        goesOn = await this.begin(this.next++);
        if (goesOn) waiting = await this.placeOfNext();
      } else return true;
    }
    return false;
  }

  /** If the next input cannot be had, those before it are finished first, and the failure shows again at its turn. */
  private async placeOfNext(): Promise<Place | undefined> {
    const input = this.inputs.at(this.next);
    if (!input) return undefined;
    return this.plan.surveyor.survey(input).then(
      (survey) => ({ time: 0, isDump: false, ...survey?.first, rank: this.next }),
      () => undefined,
    );
  }

  private async begin(rank: number): Promise<boolean> {
    const { plan, hooks, open } = this;
    const input = this.inputs[rank];
    const survey = await plan.surveyor.survey(input).catch(async (error: unknown) => {
      await hooks.failing?.();
      throw error;
    });
    const time = survey?.first?.time ?? 0;
    if (survey && time < this.until) plan.overlaps.expect(input, survey);
    const feed = time < this.until ? await hooks.begin(input, survey) : undefined;
    if (!feed) {
      input.close();
      return hooks.pace();
    }
    if (open.length < MOST_READING_AHEAD) await this.readAhead(rank);
    // An input that resumes was checked when it was first begun, and is already at its next record.
    if (feed.reading.mark.records > 0) return this.advance(feed, rank, 0);
    if (open.length >= MOST_AT_ONCE) throw tooMany(input, time);
    const others = open.map((other) => other.feed.input);
    await plan.overlaps.check(input, others, hooks.pace);
    return (await hooks.pace()) && this.advance(feed, rank, time + 1);
  }

  /** Starts decompressing an input and the next few. A failure shows again when that input's turn comes. */
  private async readAhead(rank: number): Promise<void> {
    const last = Math.min(rank + Math.max(1, this.plan.inputs.jobs >> 1), this.inputs.length - 1);
    await this.inputs[rank].readAhead();
    for (let later = rank + 1; later <= last; later++) {
      this.plan.surveyor
        .survey(this.inputs[later])
        .then(() => (later >= this.next ? this.inputs[later].readAhead() : undefined))
        .catch(() => {});
    }
  }

  private async advance(feed: Feed, rank: number, limit: number): Promise<boolean> {
    const { open, hooks, until } = this;
    if (!(await feed.advance(Math.min(limit, until), hooks.pace))) return false;
    if (!feed.upcoming || feed.upcoming.time >= until) {
      await hooks.end(feed);
      feed.input.close();
      return hooks.pace();
    }
    const place = { time: feed.upcoming.time, isDump: feed.upcoming.isDump, rank, feed };
    let [low, high] = [0, open.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (isBefore(place, open[middle])) low = middle + 1;
      else high = middle;
    }
    open.splice(low, 0, place);
    return true;
  }
}

function tooMany({ source }: Input, time: number): BgptraceError {
  return new BgptraceError(
    `with ${source.name}, over ${MOST_AT_ONCE} inputs overlap at ${formatTime(time)}; analyse fewer peers in each database`,
    { code: 'limit' },
  );
}
