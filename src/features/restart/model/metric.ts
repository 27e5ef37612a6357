/** Metrics are kept in thousandths, so that sums are exact and equal-cost paths compare as equal. */
export const METRIC_UNIT = 1000;
/** With this, the longest path of the largest network still has an exact length. */
const LARGEST = 100_000_000;

export const METRIC_RULE = `a metric is a number from 0.001 to ${LARGEST}, with at most three decimals after a point, and no separator of thousands`;

export function parseMetric(text: string): number | undefined {
  if (!/^(\d+\.?|\d*\.\d{1,3}0*)$/.test(text)) return undefined;
  const value = Number(text);
  return value > 0 && value <= LARGEST ? Math.round(value * METRIC_UNIT) : undefined;
}
