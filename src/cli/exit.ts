export const EXIT = { done: 0, failed: 1, usage: 2, partlyRead: 3, notSafe: 4, interrupted: 130 } as const;

export function exitAfterReading({ damage, missing }: { damage: number; missing: number }): void {
  if (damage + missing > 0) process.exitCode = EXIT.partlyRead;
}

/** A signal that the first Ctrl-C or SIGTERM aborts. A second one ends the process at once. */
export function interruption(onFirst: () => void): AbortSignal {
  const controller = new AbortController();
  const stop = (): void => {
    if (controller.signal.aborted) process.exit(EXIT.interrupted);
    onFirst();
    controller.abort();
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  return controller.signal;
}
