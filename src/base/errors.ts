/** A failure whose message is fit to show a user as it is: it names the cause, the place and what to do. */
export class BgptraceError extends Error {
  override name = 'BgptraceError';
}

/** The request itself is wrong (an option's value, a missing argument), whatever the data holds. */
export class UsageError extends BgptraceError {
  override name = 'UsageError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
