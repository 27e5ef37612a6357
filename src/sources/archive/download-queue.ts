interface Job<T> {
  result: Promise<T>;
  start(): void;
}

/** Runs each download once, a few at a time, with those that someone waits for first. */
export class DownloadQueue<T> {
  private readonly jobs = new Map<string, Job<T>>();
  private readonly waiting: Job<T>[] = [];
  private running = 0;

  constructor(
    private readonly connections: number,
    private readonly download: (url: string) => Promise<T>,
  ) {}

  /** The result for `url`. The files in `next` are fetched behind it, for later. */
  get(url: string, next: string[]): Promise<T> {
    const job = this.job(url);
    const place = this.waiting.indexOf(job);
    if (place > 0) this.waiting.unshift(...this.waiting.splice(place, 1));
    for (const later of next) this.job(later);
    this.advance();
    return job.result;
  }

  async settled(): Promise<void> {
    await Promise.allSettled([...this.jobs.values()].map((job) => job.result));
  }

  private job(url: string): Job<T> {
    const known = this.jobs.get(url);
    if (known) return known;
    let start = (): void => {};
    const result = new Promise<void>((resolve) => {
      start = resolve;
    }).then(() => this.download(url));
    // A failure ahead of the reader is held in `result` until the reader gets there.
    const release = (): void => {
      this.running--;
      this.advance();
    };
    result.then(release, release);
    const job = { result, start };
    this.jobs.set(url, job);
    this.waiting.push(job);
    return job;
  }

  private advance(): void {
    for (; this.running < this.connections && this.waiting.length > 0; this.running++) this.waiting.shift()?.start();
  }
}
