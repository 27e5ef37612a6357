import { BgptraceError, messageOf } from './errors.js';

/** Runs `read` on a part of an input, and puts the place in front of what it throws. */
export function located<T>(place: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new BgptraceError(`${place}: ${messageOf(error)}`, { code: 'bad_input', cause: error });
  }
}
