import { createHash } from 'node:crypto';
import type { Feed } from '../../engine/reading/feed.js';
import type { InputAccount, ReadingSpec } from '../../engine/reading/reading.js';
import type { Survey } from '../../engine/reading/survey.js';
import type { Input } from '../../sources/input.js';
import type { Database } from '../../store/database.js';
import { forgetInput, type InputFacts, type KnownFacts, type StoredInput, storeInput } from '../../store/inputs.js';

/** An input that is being read, and its rows in the database. */
export class OpenInput {
  readonly input: Input;
  /** Of the bytes that are being read. A file may have grown since its survey. */
  private readonly fingerprint: string;
  /** The size of all its content, if that is less than a fingerprint covers. */
  private readonly shortSize: number | null;
  private storedAs: string | undefined;
  private storedRecords: number;

  constructor(
    private readonly db: Database,
    private readonly feed: Feed,
    private readonly survey: Survey,
    { head, isAll }: ReadingSpec,
    stored: StoredInput | undefined,
  ) {
    this.input = feed.input;
    this.fingerprint = createHash('sha256').update(head).digest('hex');
    this.shortSize = isAll ? head.length : null;
    this.storedAs = stored?.fingerprint;
    this.storedRecords = stored?.records ?? 0;
  }

  get hasRecords(): boolean {
    return this.feed.reading.mark.records > 0;
  }

  get hasNews(): boolean {
    return this.feed.reading.mark.records > this.storedRecords;
  }

  account(): Promise<InputAccount> {
    return this.feed.reading.account();
  }

  /** Stores it as stopped after the last record delivered. */
  async storeProgress(): Promise<void> {
    if (!this.hasNews) return;
    const facts = this.facts({ content_bytes: this.shortSize, stopped_at: this.feed.reading.mark.latest + 1 });
    this.store(facts, await this.account());
  }

  /**
   * Ends the reading, which has come to the input's end or else to `end`. The input may then be closed. Gives the
   * function that stores it, once every lane has given its account.
   */
  async finish(end: number | undefined, signal: AbortSignal | undefined): Promise<() => Promise<InputAccount>> {
    const { input, feed } = this;
    const account = feed.reading.close();
    account.catch(() => {});
    const isWhole = feed.isDone || !(input.source.once || signal?.aborted);
    if (isWhole && !feed.isDone) await input.skipToEnd();
    const sizes = isWhole
      ? {
          bytes: input.stream?.rawBytes,
          sha256: input.stream?.sha256(),
          content_bytes: input.contentBytes,
          content_crc: input.contentCrc,
        }
      : { content_bytes: this.shortSize };
    const facts = this.facts({ ...sizes, stopped_at: feed.isDone ? null : end });
    return async () => {
      this.store(facts, await account);
      return account;
    };
  }

  private facts(more: Partial<InputFacts>): KnownFacts {
    const { input, fingerprint } = this;
    const { first, format, lead, opening } = this.survey;
    const { checksum, clock } = this.feed.reading.mark;
    return {
      name: input.source.name,
      kind: first ? (first.isDump ? 'rib' : 'updates') : 'empty',
      format,
      compression: input.stream?.layers.at(0) ?? 'none',
      fingerprint,
      lead,
      opening: JSON.stringify([...opening.keys()]),
      time_checksum: checksum,
      clock_time: clock,
      ...more,
    };
  }

  private store(facts: KnownFacts, account: InputAccount): void {
    if (this.storedAs) forgetInput(this.db, this.storedAs);
    storeInput(this.db, facts, this.input.source.collector, account);
    this.storedAs = this.fingerprint;
    this.storedRecords = this.feed.reading.mark.records;
  }
}
