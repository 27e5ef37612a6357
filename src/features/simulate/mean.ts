/** Student's t for 95%, by degrees of freedom. Past these, `tFor` uses its expansion about the normal value. */
const FIRST_T = [Number.NaN, 12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262];
const tFor = (freedom: number): number => FIRST_T[freedom] ?? 1.95996 + 2.372 / freedom + 2.823 / freedom ** 2;

/** The mean of counts, with their spread by Welford's method. */
export class Mean {
  private count = 0;
  private total = 0;
  private squares = 0;

  get value(): number {
    return this.count === 0 ? 0 : this.total / this.count;
  }

  add(value: number): void {
    const before = value - this.value;
    this.count++;
    this.total += value;
    this.squares += before * (value - this.value);
  }

  /** The 95% confidence interval of the mean, as shares of a whole. One value gives none. */
  interval(whole: number): [low: number | null, high: number | null] {
    const { count, value } = this;
    if (count < 2) return [null, null];
    const margin = tFor(count - 1) * Math.sqrt(this.squares / (count - 1) / count);
    return [Math.max(0, (value - margin) / whole), Math.min(1, (value + margin) / whole)];
  }
}
