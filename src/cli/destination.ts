import { closeSync, openSync, readSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { BgptraceError, messageOf, UsageError } from '../base/errors.js';
import { isPartOf } from '../store/companions.js';
import { EXIT } from './exit.js';
import { terminalWidth, write } from './output.js';

/** Where a result goes: stdout, or the file of `--output`. */
export interface Destination {
  /** Undefined unless it is a terminal. */
  width?: number;
  isFile: boolean;
  /** Settles once the data has left, so that its buffer may be used again. */
  write(data: string | Uint8Array): Promise<void>;
  close(): void;
}

const STDOUT = '-';
const HEAD_BYTES = 4096;

/** A database, a checkpoint or a trace has a zero byte near its start. Of earlier results, only Parquet has. */
function holdsData(path: string): boolean {
  const head = Buffer.alloc(HEAD_BYTES);
  const file = openSync(path, 'r');
  const size = readSync(file, head);
  closeSync(file);
  const magic = head.toString('latin1', 0, 4);
  return magic !== 'PAR1' && (head.subarray(0, size).includes(0) || /^BZh\d/.test(magic));
}

/** A plain file is written under another name first, so that a failure leaves no half of a result. */
function fileAt(path: string, db: string | undefined): Destination {
  const writing = <T>(work: () => T): T => {
    try {
      return work();
    } catch (error) {
      const message = `cannot write ${path} (${messageOf(error).split(',')[0]}); give --output another name`;
      throw new BgptraceError(message, { code: 'cannot_write' });
    }
  };
  const found = writing(() => statSync(path, { throwIfNoEntry: false }));
  const isDatabase = db !== undefined && isPartOf(db, path);
  if (isDatabase || (found?.isFile() && writing(() => holdsData(path))))
    throw new UsageError(`${path} is a database or other data, and was left untouched; give --output another name`);
  const isDevice = found !== undefined && (!found.isFile() || path.startsWith('/dev/'));
  const target = found && !isDevice ? realpathSync(path) : path;
  const draft = isDevice ? path : `${target}.${process.pid}.part`;
  const file = writing(() => openSync(draft, 'w', found?.mode));
  const discard = (): void => rmSync(draft, { force: true });
  // A signal ends the process with no 'exit' event, unless a command handles it and finishes its output.
  const onSignal = (signal: NodeJS.Signals): void => {
    if (process.listenerCount(signal) === 1) process.exit(EXIT.interrupted);
  };
  if (!isDevice) process.once('exit', discard).on('SIGINT', onSignal).on('SIGTERM', onSignal);
  return {
    isFile: true,
    async write(data) {
      writing(() => writeFileSync(file, data));
      // Signals are handled only between turns of the event loop.
      await setImmediate();
    },
    close() {
      writing(() => closeSync(file));
      if (!isDevice) writing(() => renameSync(draft, target));
      process.off('exit', discard).off('SIGINT', onSignal).off('SIGTERM', onSignal);
    },
  };
}

/** Refuses to overwrite the database or a trace. */
export function openDestination({ output = STDOUT, db }: { output?: string; db?: string }): Destination {
  return output === STDOUT ? { width: terminalWidth(), isFile: false, write, close() {} } : fileAt(output, db);
}

/** Writes a whole text, such as a page. */
export async function writeWhole(flags: { output?: string; db?: string }, text: string): Promise<void> {
  const destination = openDestination(flags);
  await destination.write(text);
  destination.close();
}
