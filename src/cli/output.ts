import chalk, { chalkStderr } from 'chalk';
import { printable } from '../output/cells.js';
import { wrapped } from '../output/text-width.js';
import { EXIT } from './exit.js';

const WIDEST_PROSE = 100;

if (process.env.NO_COLOR) {
  chalk.level = 0;
  chalkStderr.level = 0;
}

/** Clears what a progress bar has left on the line. */
const freshLine = (): string => (process.stderr.isTTY ? '\r\x1b[K' : '');

/** One line, but a terminal gets it broken at spaces. */
function tell(message: string, paint = (text: string): string => text): void {
  const { isTTY, columns } = process.stderr;
  const text = printable(message);
  process.stderr.write(`${freshLine()}${paint(isTTY && columns ? wrapped(text, columns).join('\n') : text)}\n`);
}

export function warn(message: string): void {
  tell(`bgptrace: warning: ${message}`, (text) => text.replace('warning', chalkStderr.yellow('warning')));
}

export function fail(message: string): void {
  tell(`bgptrace: ${message}`);
}

/** A line for the person at the terminal that is no part of the result. */
export function say(message: string): void {
  tell(message);
}

/** Writes to stdout, and settles once the data has left, so that its buffer may be used again. */
export async function write(data: string | Uint8Array): Promise<void> {
  if (data.length > 0) await new Promise<void>((resolve) => process.stdout.write(data, (error) => error || resolve()));
}

function exitForOutput(error: NodeJS.ErrnoException): void {
  // Whoever was reading, such as `head`, has had enough.
  if (error.code === 'EPIPE') process.exit(EXIT.done);
  process.stderr.write(`bgptrace: error: cannot write the output: ${error.message}\n`);
  process.exit(EXIT.failed);
}

/** A failure of stdout ends the process. One of stderr can be told to nobody, and is no reason to drop the work. */
export function handleOutputErrors(): void {
  process.stdout.on('error', exitForOutput);
  process.stderr.on('error', () => {});
}

/** For a command that must outlive its reader. Each write settles once its line has left, or fails with the cause. */
export function takeOverOutput(): (line: string) => Promise<void> {
  process.stdout.off('error', exitForOutput).on('error', () => {});
  return (line) =>
    new Promise((resolve, reject) => {
      process.stdout.write(`${line}\n`, (error?: NodeJS.ErrnoException | null) => {
        if (!error) resolve();
        else reject(error.code === 'EPIPE' ? new Error('its reader has gone') : error);
      });
    });
}

/** Undefined if stdout is no terminal. */
export const terminalWidth = (): number | undefined => (process.stdout.isTTY && process.stdout.columns) || undefined;

export const proseWidth = (): number => Math.min(terminalWidth() ?? WIDEST_PROSE, WIDEST_PROSE);

/** A paragraph, as lines that fit the terminal. */
export function wrap(text: string): string {
  return `${wrapped(text, proseWidth()).join('\n')}\n`;
}
