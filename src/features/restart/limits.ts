import { BgptraceError } from '../../base/errors.js';
import { formatCount } from '../../output/cells.js';

/** Refuses at once a job that would take far too long. `measure` says what was counted, as the manual does. */
export function checkLimit(size: number, most: number, measure: string, advice: string): void {
  if (size <= most) return;
  const message = `${measure} is ${formatCount(size)}, and the limit is ${formatCount(most)}; ${advice}`;
  throw new BgptraceError(message, { code: 'limit' });
}
