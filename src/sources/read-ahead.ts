/** Pulls from a source in the background until its items weigh `limit`, and hands them out in order. */
export class ReadAhead<T> {
  private readonly queue: T[] = [];
  private weight = 0;
  private limit = 0;
  private ended = false;
  private failure: { error: unknown } | undefined;
  private pulling: Promise<void> | undefined;

  constructor(
    private readonly source: AsyncIterator<T>,
    private readonly weigh: (item: T) => number,
  ) {}

  /** Until this is called, nothing is pulled but what `next` asks for. */
  start(limit: number): void {
    this.limit = limit;
    this.fill();
  }

  /** Undefined at the end. A failure of the source is thrown after the items that came before it. */
  async next(): Promise<T | undefined> {
    while (this.queue.length === 0 && !this.ended) await this.pull();
    const item = this.queue.shift();
    if (item === undefined && this.failure) throw this.failure.error;
    if (item !== undefined) this.weight -= this.weigh(item);
    this.fill();
    return item;
  }

  /** Does not wait for the source, which may be a pipe with nothing to say. */
  close(): void {
    this.ended = true;
    this.queue.length = 0;
    this.source.return?.().catch(() => {});
  }

  private fill(): void {
    if (!this.ended && this.weight < this.limit) void this.pull();
  }

  private pull(): Promise<void> {
    this.pulling ??= this.source.next().then(
      (result) => {
        this.pulling = undefined;
        if (result.done || this.ended) this.ended = true;
        else {
          this.queue.push(result.value);
          this.weight += this.weigh(result.value);
          this.fill();
        }
      },
      (error: unknown) => {
        this.failure = { error };
        this.ended = true;
      },
    );
    return this.pulling;
  }
}
