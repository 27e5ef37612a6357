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

  /**
   * An approximate 95% confidence interval of the mean, as shares of a whole. Attacks are skewed: a few trials may all miss
   * the rare one that fools everybody. So each end is Student's, with one more trial that is as extreme as can be on that side.
   * One value gives none.
   */
  interval(whole: number): [low: number | null, high: number | null] {
    if (this.count < 2) return [null, null];
    return [Math.max(0, this.endWith(0, -1) / whole), Math.min(1, this.endWith(whole, 1) / whole)];
  }

  private endWith(extreme: number, side: number): number {
    const { count, value } = this;
    const mean = (this.total + extreme) / (count + 1);
    const squares = this.squares + (extreme - value) * (extreme - mean);
    return mean + side * tFor(count) * Math.sqrt(squares / count / (count + 1));
  }
}
