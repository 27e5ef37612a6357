const CHECKPOINT_SECONDS = 30;
/** By default, work goes on for at least this many times as long as the last checkpoint took. */
const WORK_PER_CHECKPOINT = 20;

/** Says when the next checkpoint is due. */
export class CheckpointTimer {
  private dueAt = 0;

  /** `every` is the seconds of work between checkpoints, if the user has set it. */
  constructor(private readonly every: number | undefined) {
    this.restart();
  }

  get isDue(): boolean {
    return performance.now() >= this.dueAt;
  }

  async measure(checkpoint: () => Promise<void>): Promise<void> {
    const began = performance.now();
    await checkpoint();
    this.restart(performance.now() - began);
  }

  restart(lastMs = 0): void {
    const byDefault = Math.max(CHECKPOINT_SECONDS * 1000, WORK_PER_CHECKPOINT * lastMs);
    this.dueAt = performance.now() + (this.every === undefined ? byDefault : this.every * 1000);
  }
}
