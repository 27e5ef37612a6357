/** What the end of the trace would do to each peer, worked out on copies, so that the trace can go on afterwards. */
import type { Field } from '../store/checkpoint-fields.js';
import { Collector } from './collector.js';
import { Overview } from './overview.js';
import { endTrack } from './sessions.js';
import { Track } from './track.js';

/** Room for one peer's copies. It is used again for the next, since the garbage of fifty tables would be gigabytes. */
class Scratch {
  private words = new Int32Array(0);
  private used = 0;

  copy = (array: Int32Array): Int32Array => {
    const end = this.used + array.length;
    if (end > this.words.length) this.words = new Int32Array(2 * end);
    const copy = this.words.subarray(this.used, end);
    copy.set(array);
    this.used = end;
    return copy;
  };

  clear(): void {
    this.used = 0;
  }
}

/** A copy of what a feature saves, that shares nothing with it. */
export function copyOf<Saved extends Field>(field: Saved, copyWords?: (words: Int32Array) => Int32Array): Saved;
export function copyOf(field: Field, copyWords = (words: Int32Array): Int32Array => words.slice()): Field {
  if (field === null || typeof field !== 'object') return field;
  if (field instanceof Int32Array) return copyWords(field);
  if (field instanceof Float64Array) return field.slice();
  if (field instanceof Uint8Array) return Uint8Array.from(field);
  if (Array.isArray(field)) return field.map((each) => copyOf(each, copyWords));
  return Object.fromEntries(Object.entries(field).map(([name, each]) => [name, copyOf(each, copyWords)]));
}

export class Rehearsal {
  /** It stands in for the real one, with the same peers, prefixes and time. It has no tracks, and listeners of its own. */
  readonly collector: Collector;
  private readonly scratch = new Scratch();
  private readonly startsCounting: boolean;

  /** Every lane makes one at the same step, with no update waiting. */
  constructor(real: Collector) {
    const collector = new Collector(real.options, real.share, real);
    collector.clock = real.clock;
    collector.firstTime = real.firstTime;
    collector.counting = real.countsIfEnded;
    this.startsCounting = collector.counting && !real.counting;
    collector.overview = new Overview(real.share, real.overview.save().slice());
    collector.overview.publishTables(real.tracks);
    this.collector = collector;
  }

  /**
   * Ends a copy of a track, which is valid until the next call. `prepare` first gives the listeners their own copies
   * of what the real ones keep for that peer.
   */
  end(real: Track, prepare: (track: Track, copy: <Saved extends Field>(saved: Saved) => Saved) => void): Track {
    const { collector, scratch } = this;
    scratch.clear();
    const track = this.copyTrack(real);
    prepare(track, (saved) => copyOf(saved, scratch.copy));
    if (this.startsCounting) collector.tell((listener) => listener.countingStarts?.(track, collector.countingStart));
    endTrack(collector, track);
    return track;
  }

  /** It shares what `endTrack` only reads. Routes change only by a transfer that is inferred from the log, or by a snapshot. */
  private copyTrack(real: Track): Track {
    const { copy } = this.scratch;
    return Object.assign(new Track(real.peer, () => {}), real, {
      table: real.log.length > 0 || real.refreshes.length > 0 ? real.table.withOwnRecords(copy) : real.table,
      log: real.log.copy(copy),
      session: { ...real.session },
      exchange: real.exchange && { ...real.exchange },
      refreshes: real.refreshes.map((refresh) => ({ ...refresh })),
    });
  }
}
