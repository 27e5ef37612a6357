/**
 * Telling a file that was written under a wrong clock. Its records agree with each other, so the engine would believe
 * them: timers would fire, `--keep` would drop the history, and every later file would be too old to add. The folder
 * may hold an old trace, so it is the file's name that they are held against.
 */
import { DAY, formatTime } from '../../base/time.js';
import { Feed, type Pace, specOf } from '../../engine/reading/feed.js';
import { decliningSinks, openReading } from '../../engine/reading/reading.js';
import type { Input } from '../../sources/input.js';
import { dated } from '../../sources/live/folder.js';
import type { Reach } from '../../store/inputs.js';
import type { NewInput } from '../analyze/admission.js';
import type { MonitorContext } from './context.js';

/** More than any time zone, and than a name that gives only the day. */
const FAR = 2 * DAY;

export class WildFiles {
  /** By path, the time in the name of the next file, where that is known. */
  untils = new Map<string, number>();
  /** By name and fingerprint. They are saved, since later files make such a one look merely old. */
  private readonly leftOut: Set<string>;
  /** By collector, the last file that was believed. It may not be stored yet. */
  private readonly believed = new Map<string, Omit<Reach, 'fingerprint'> & { key: string }>();

  constructor(private readonly context: MonitorContext) {
    this.leftOut = new Set(context.journal.load('wild-files').map(([key]) => key));
  }

  /** Whether to leave out an input that the database lacks. It warns the first time. */
  async isWild({ input, fingerprint, collector, firstTime, furthest }: NewInput, pace: Pace): Promise<boolean> {
    const { journal, warn } = this.context;
    const { name } = input.source;
    const key = `${name} ${fingerprint}`;
    const named = dated(name)?.time;
    const last = this.believed.get(collector);
    if (this.leftOut.has(key)) return true;
    if (named === undefined || last?.key === key) return false;
    const before = last && last.time > (furthest?.time ?? 0) ? last : furthest;
    const until = this.untils.get(name) ?? named;
    const fits = (time: number, skew: number): boolean => time >= named + skew - FAR && time <= until + skew + FAR;
    // Names need not tell the truth, if they are all off alike.
    const isLikeBefore = before
      ? Math.abs(firstTime - before.time) <= FAR || fits(firstTime, before.firstTime - (dated(before.name)?.time ?? 0))
      : firstTime <= this.context.clock.now() + FAR;
    const { landings, latest } = await this.leapsIn(input, firstTime, pace);
    const wild =
      fits(firstTime, 0) || isLikeBefore ? landings.find((time) => !fits(time, firstTime - named)) : firstTime;
    if (wild === undefined) {
      this.believed.set(collector, { key, name, firstTime, time: latest });
      return false;
    }
    this.leftOut.add(key);
    journal.put('wild-files', key, true);
    warn(
      `${name} has records stamped ${formatTime(wild)}, far from the time in its name; guessing a wrong clock, ` +
        'the monitor leaves the file out; if the stamps are right, stop the monitor and `bgptrace analyze` the files ' +
        'from this one on, with the same --db, --watch and --collector',
    );
    return true;
  }

  /** The times at which an input goes on after a silence of days. */
  private leapsIn(input: Input, firstTime: number, pace: Pace): Promise<{ landings: number[]; latest: number }> {
    return input.again(async (same) => {
      const spec = await specOf(same, { bmpView: this.context.settings.bmpView });
      const feed = new Feed(same, await openReading(spec, decliningSinks(), false));
      const { mark } = feed.reading;
      const landings: number[] = [];
      for (let time: number | undefined = firstTime; time !== undefined; time = feed.upcoming?.time) {
        if (mark.records > 0 && time - mark.latest > FAR) landings.push(time);
        await feed.advance(time + FAR, pace);
      }
      await feed.reading.close();
      return { landings, latest: mark.latest };
    });
  }
}
