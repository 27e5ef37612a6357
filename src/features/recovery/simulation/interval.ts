/** Student's t, two-sided at 95%, for 1 to 4 degrees of freedom, where the series below is not close enough. */
const FEW_DEGREES = [12.7062, 4.3027, 3.1824, 2.7764];
const Z = 1.959964;

/** Abramowitz and Stegun 26.7.5: within 0.001 from five degrees of freedom on. */
function studentT(degrees: number): number {
  const terms = [
    Z,
    (Z ** 3 + Z) / 4,
    (5 * Z ** 5 + 16 * Z ** 3 + 3 * Z) / 96,
    (3 * Z ** 7 + 19 * Z ** 5 + 17 * Z ** 3 - 15 * Z) / 384,
    (79 * Z ** 9 + 776 * Z ** 7 + 1482 * Z ** 5 - 1920 * Z ** 3 - 945 * Z) / 92160,
  ];
  return FEW_DEGREES[degrees - 1] ?? terms.reduce((sum, term, power) => sum + term / degrees ** power, 0);
}

export function mean(samples: number[]): number {
  return samples.reduce((sum, sample) => sum + sample, 0) / samples.length;
}

/** Half the width of the mean's 95% confidence interval. One sample has none. */
export function margin95(samples: number[]): number | null {
  const { length } = samples;
  if (length < 2) return null;
  const centre = mean(samples);
  const variance = samples.reduce((sum, sample) => sum + (sample - centre) ** 2, 0) / (length - 1);
  return studentT(length - 1) * Math.sqrt(variance / length);
}
