/** Pauses that double after each failure. Each is shortened at random, so that many clients do not return together. */
export class Backoff {
  private failures = 0;

  constructor(
    private readonly firstMs: number,
    private readonly longestMs: number,
  ) {}

  nextMs(): number {
    return Math.min(this.longestMs, this.firstMs * 2 ** this.failures++) * (1 - Math.random() / 4);
  }

  reset(): void {
    this.failures = 0;
  }
}
