import { createHash } from 'node:crypto';
import type { Feed } from '../../engine/reading/feed.js';
import type { InputAccount, ReadingSpec } from '../../engine/reading/reading.js';
import type { Survey } from '../../engine/reading/survey.js';
import type { Input } from '../../sources/input.js';
import type { Database } from '../../store/database.js';
import { forgetInput, type InputFacts, type StoredInput, storeInput } from '../../store/inputs.js';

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
    this.store(await this.account(), { content_bytes: this.shortSize, stopped_at: this.feed.reading.mark.latest + 1 });
  }

  /** Stores it as read to its end, or else up to `end`. */
  async finish(end: number | undefined, signal: AbortSignal | undefined): Promise<InputAccount> {
    const { input, feed } = this;
    const account = await feed.reading.close();
    const stoppedAt = feed.isDone ? null : (end ?? null);
    if (!feed.isDone && (input.source.once || signal?.aborted)) {
      this.store(account, { content_bytes: this.shortSize, stopped_at: stoppedAt });
      return account;
    }
    if (!feed.isDone) await input.skipToEnd();
    this.store(account, {
      bytes: input.stream?.rawBytes,
      sha256: input.stream?.sha256(),
      content_bytes: input.contentBytes,
      content_crc: input.contentCrc,
      stopped_at: stoppedAt,
    });
    return account;
  }

  private store(account: InputAccount, facts: Partial<InputFacts>): void {
    const { db, input, fingerprint } = this;
    const { first, format, lead, opening } = this.survey;
    const { records, checksum, clock } = this.feed.reading.mark;
    if (this.storedAs) forgetInput(db, this.storedAs);
    const known = {
      name: input.source.name,
      kind: first ? (first.isDump ? 'rib' : 'updates') : 'empty',
      format,
      compression: input.stream?.layers.at(0) ?? 'none',
      fingerprint,
      lead,
      opening: JSON.stringify([...opening.keys()]),
      time_checksum: checksum,
      clock_time: clock,
    } as const;
    storeInput(db, { ...known, ...facts }, input.source.collector, account);
    this.storedAs = fingerprint;
    this.storedRecords = records;
  }
}
