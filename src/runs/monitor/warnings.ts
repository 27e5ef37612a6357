import { MINUTE } from '../../base/time.js';
import type { MonitorSettings } from './settings.js';

const REPEAT_AFTER = 10 * MINUTE;
const MOST_REMEMBERED = 100;

/** Passes warnings on, but not the same one again and again, nor a flood of different ones. */
export function throttled({ onWarning }: MonitorSettings, now: () => number): (message: string) => void {
  const said = new Set<string>();
  let since = now();
  return (message) => {
    if (now() - since >= REPEAT_AFTER) {
      said.clear();
      since = now();
    }
    if (said.has(message) || said.size >= MOST_REMEMBERED) return;
    said.add(message);
    onWarning?.(said.size < MOST_REMEMBERED ? message : `${message}; further warnings are left out for some minutes`);
  };
}
