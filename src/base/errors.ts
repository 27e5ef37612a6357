/** What went wrong, for programs. Messages may be reworded; these stay. */
export type ErrorCode =
  /** An option or argument is wrong, whatever the data holds. */
  | 'usage'
  /** A file, folder or URL does not exist, or may not be read. */
  | 'unreadable_input'
  /** It is of no format that we read, or is damaged where that cannot be passed over. */
  | 'bad_input'
  /** It would be counted twice, out of order, or with other settings than the database's. */
  | 'refused_input'
  /** The job is past a limit that the manual states. */
  | 'limit'
  /** The data holds nothing of what was asked for. */
  | 'not_found'
  | 'no_database'
  /** It is not ours, is newer than this program, or is damaged. */
  | 'bad_database'
  | 'database_busy'
  | 'bad_checkpoint'
  | 'no_history'
  | 'bad_history'
  | 'cannot_write'
  /** A server, proxy or Redis could not be reached, or refused. */
  | 'network'
  /** An optional package or program is not installed. */
  | 'missing_tool'
  | 'failed';

/** A failure whose message is fit to show a user as it is: it names the cause, the place and what to do. */
export class BgptraceError extends Error {
  override name = 'BgptraceError';
  readonly code: ErrorCode;

  constructor(message?: string, options?: ErrorOptions & { code?: ErrorCode }) {
    super(message, options);
    this.code = options?.code ?? 'failed';
  }
}

/** The request itself is wrong (an option's value, a missing argument), whatever the data holds. */
export class UsageError extends BgptraceError {
  override name = 'UsageError';
  override readonly code = 'usage';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
