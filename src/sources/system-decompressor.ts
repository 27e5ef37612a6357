/** xz and zstd, through the system's programs. The bytes go through pipes, so no file name is part of a command. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pipeline } from 'node:stream/promises';
import { BgptraceError, messageOf } from '../base/errors.js';
import type { Chunk } from './chunk.js';

/** Without `--long`, zstd refuses files that were written with it. */
const ARGUMENTS = { xz: ['-dc'], zstd: ['-dc', '--long=31'] };
/** How each says that its input stopped too soon. */
const ENDS_EARLY = /unexpected end|premature end|truncated/i;
const LONGEST_COMPLAINT = 200;

export async function* decompressWith(
  program: keyof typeof ARGUMENTS,
  stored: AsyncIterable<Buffer>,
  name: string,
): AsyncGenerator<Chunk> {
  // In a process group of its own, it does not die of the Ctrl-C that asks us to stop at a checkpoint.
  const child = spawn(program, ARGUMENTS[program], {
    env: { ...process.env, LC_ALL: 'C' },
    detached: process.platform !== 'win32',
  });
  await once(child, 'spawn').catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'ENOENT' ? 'is not installed' : `cannot be started (${messageOf(error)})`;
    throw new BgptraceError(
      `${name} is compressed with ${program}, and the program ${program} ${cause}; install it, or decompress the file first`,
      { code: 'missing_tool' },
    );
  });
  const closed = once(child, 'close');
  let complaint = '';
  child.stderr.on('data', (text: Buffer) => {
    complaint = (complaint + text.toString('latin1')).slice(0, LONGEST_COMPLAINT);
  });
  let readFailure: { error: unknown } | undefined;
  async function* input(): AsyncGenerator<Buffer> {
    try {
      for await (const bytes of stored) yield bytes;
    } catch (error) {
      if (error instanceof BgptraceError) readFailure = { error };
    }
  }
  // Writing fails when the program has given up, and its status tells of that.
  pipeline(input(), child.stdin).catch(() => {});
  try {
    yield* child.stdout;
    const [status, signal] = await closed;
    if (readFailure) throw readFailure.error;
    if (signal) throw new BgptraceError(`${name}: ${program} was ended by ${signal}`, { code: 'unreadable_input' });
    if (status === 0) return;
    yield ENDS_EARLY.test(complaint)
      ? { kind: 'cut_file', detail: `the ${program} data ends early` }
      : { kind: 'bad_compression', detail: complaint.trim().split('\n')[0] || `${program} exited with ${status}` };
  } finally {
    child.kill();
    child.stdout.destroy();
  }
}
