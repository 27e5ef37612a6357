/**
 * The seconds between periodic rounds at which they use up all that FRTR saves at resets (Wang 2004, §7.6).
 * Null if it saves nothing.
 */
export function breakEvenSeconds(savedBytesPerSecond: number, roundBytes: number): number | null {
  return savedBytesPerSecond > 0 ? roundBytes / savedBytesPerSecond : null;
}

/**
 * The share of time that a route is right, μ/(λ + μ), when faults strike it and rounds check it at these mean
 * intervals (§10.2.1.3). A round that finds a fault only with some chance counts as that much of a round.
 */
export function consistency(faultSeconds: number, roundSeconds: number, detection = 1): number {
  return faultSeconds / (faultSeconds + roundSeconds / detection);
}
