const CHECKPOINT_SECONDS = 30;
/** By default, work goes on for at least this many times as long as a checkpoint takes. */
const WORK_PER_CHECKPOINT = 20;

const now = (): number => performance.now() / 1000;

/** Says when the next checkpoint is due. All is in seconds. */
export class CheckpointTimer {
  private workBegan = now();
  private lastCost = 0;

  /** `every` is the work between checkpoints, if the user has set it. `estimate` gives what one would cost now. */
  constructor(
    private readonly every: number | undefined,
    private readonly estimate: () => number = () => 0,
  ) {}

  get isDue(): boolean {
    const work = now() - this.workBegan;
    if (this.every !== undefined) return work >= this.every;
    return work >= CHECKPOINT_SECONDS && work >= WORK_PER_CHECKPOINT * Math.max(this.lastCost, this.estimate());
  }

  async measure(checkpoint: () => Promise<void>): Promise<void> {
    const began = now();
    await checkpoint();
    this.lastCost = now() - began;
    this.restart();
  }

  restart(): void {
    this.workBegan = now();
  }
}
