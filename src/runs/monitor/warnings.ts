import { BgptraceError, type ErrorCode } from '../../base/errors.js';
import { MINUTE } from '../../base/time.js';
import type { MonitorSettings } from './settings.js';

const REPEAT_AFTER = 10 * MINUTE;
const MOST_REMEMBERED = 100;
/** Faults of one input, or of the way to it. The monitor outlives them. */
const INPUT_FAULTS: ErrorCode[] = ['network', 'unreadable_input', 'bad_input', 'refused_input', 'not_found', 'limit'];

/** Passes warnings on, but not the same one again and again, nor a flood of different ones. */
export function throttled({ onWarning }: MonitorSettings, elapsed: () => number): (message: string) => void {
  const said = new Set<string>();
  let since = elapsed();
  return (message) => {
    if (elapsed() - since >= REPEAT_AFTER) {
      said.clear();
      since = elapsed();
    }
    if (said.has(message) || said.size >= MOST_REMEMBERED) return;
    said.add(message);
    onWarning?.(said.size < MOST_REMEMBERED ? message : `${message}; further warnings are left out for some minutes`);
  };
}

/** Whether the work succeeded. An input's fault is only a warning. */
export async function survives(warn: (message: string) => void, work: () => Promise<void>): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    if (!(error instanceof BgptraceError) || !INPUT_FAULTS.includes(error.code)) throw error;
    warn(error.message);
    return false;
  }
}
