import { createHash } from 'node:crypto';
import { detectFormat } from '../../formats/detect.js';
import type { Upcoming } from '../../formats/record-reader.js';
import type { Input } from '../../sources/input.js';
import { give, type ReadingOptions, specOf } from './feed.js';
import { openReading, sinksOf } from './reading.js';
import { type KeyListener, KeySink } from './update-keys.js';

/** What an input's beginning tells. */
export interface Survey {
  format: string;
  /** Undefined if it has no record. */
  first: Upcoming | undefined;
  /** A hash of the first 64 kB after decompression, which copies share however they are compressed. */
  fingerprint: string;
  /** The first few of those bytes, which even a short part of a copy shares. */
  lead: Buffer;
  /** The times of its first updates or RIB entries, by their keys. Another format of the same records has them too. */
  opening: Map<number, number>;
  /** When a session first comes up or goes down, if that is within `SAME_INSTANT` of the first record. */
  sessionChangeAt: number | undefined;
}

/** Seconds within which a collector begins a RIB dump and an update file that belong to the same instant. */
export const SAME_INSTANT = 5;
/** How far we look for an input's first record. The reader of a text that it may have to sort takes the most. */
const SURVEY_LIMIT = 96 << 20;
const LEAD_BYTES = 64;
const OPENING_KEYS = 32;

/** Looks at each input's beginning, once. */
export class Surveyor {
  private readonly surveys = new Map<Input, Promise<Survey | undefined>>();

  constructor(readonly options: ReadingOptions) {}

  /** Undefined if the input does not exist, or no longer does. */
  async survey(input: Input): Promise<Survey | undefined> {
    if (this.surveys.has(input) && (await input.hasVanished())) return undefined;
    const survey = this.surveys.get(input) ?? this.look(input);
    this.surveys.set(input, survey);
    return survey;
  }

  private async look(input: Input): Promise<Survey | undefined> {
    if (!(await input.exists())) return undefined;
    const spec = await specOf(input, { ...this.options, strict: false });
    const head = Buffer.from(spec.head);
    const format = await detectFormat(spec.name, head, spec.isAll, spec).catch(async (error: unknown) => {
      await input.source.distrust?.();
      throw error;
    });
    const survey: Survey = {
      format: format.name,
      first: undefined,
      fingerprint: createHash('sha256').update(head).digest('hex'),
      lead: Buffer.from(head.subarray(0, LEAD_BYTES)),
      opening: new Map(),
      sessionChangeAt: undefined,
    };
    const { opening } = survey;
    const isEarly = (time: number): boolean =>
      survey.first?.isDump === false && time <= survey.first.time + SAME_INSTANT;
    const listener: KeyListener = {
      wants: (time) => opening.size < OPENING_KEYS || isEarly(time),
      key(key, time) {
        if (opening.size < OPENING_KEYS) opening.set(key, time);
      },
      sessionChange(time) {
        if (isEarly(time)) survey.sessionChangeAt ??= time;
      },
      isFull: () => opening.size >= OPENING_KEYS,
    };
    const reading = await openReading(
      spec,
      sinksOf((collector) => new KeySink(collector, listener)),
    );
    // A pipe is not waited for once the head and the first record are there.
    for (let i = 0, size = 0; !survey.first ? size < SURVEY_LIMIT : size < head.length || spec.isAll; i++) {
      const chunk = await input.peek(i);
      give(reading, chunk);
      survey.first ??= reading.drain(Number.NEGATIVE_INFINITY);
      if (!chunk) break;
      if (Buffer.isBuffer(chunk)) size += chunk.length;
    }
    let next = survey.first;
    while (next && (opening.size < OPENING_KEYS || isEarly(next.time))) next = reading.drain(next.time + 1);
    await reading.close();
    return survey;
  }
}
