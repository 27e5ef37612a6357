import { spawn } from 'node:child_process';

const OUTPUT_QUOTED = 300;
/** Between SIGTERM, which `sudo` passes on, and SIGKILL. */
const KILL_AFTER_MS = 500;
/** What the command leaves running may hold its output open. */
const OUTPUT_WAIT_MS = 1000;

/**
 * Runs the user's own command, to which nothing from a feed is added. It is never quoted: it may hold a secret. After
 * `seconds`, at the signal or when this process exits, it is ended with all that it has started.
 */
export function runReload(command: string, seconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const hasGroups = process.platform !== 'win32';
    const child = spawn(command, { shell: true, detached: hasGroups, stdio: ['ignore', 'pipe', 'pipe'] });
    let output = '';
    let isCut = false;
    const signalAll = (name: NodeJS.Signals): void => {
      try {
        if (child.pid !== undefined) process.kill(hasGroups ? -child.pid : child.pid, name);
      } catch {
        // All of them have ended, or belong to another user.
      }
    };
    const kill = (): void => signalAll('SIGKILL');
    const finish = (failure: string | undefined): void => {
      disarm();
      process.off('exit', kill);
      for (const stream of [child.stdout, child.stderr]) stream.destroy();
      child.unref();
      const said = output.trim().replace(/\s+/g, ' ') || 'it printed nothing';
      if (failure === undefined) resolve();
      else reject(new Error(`the reload command ${failure}: ${said}`));
    };
    const cut = (why: string): void => {
      isCut = true;
      disarm();
      signalAll('SIGTERM');
      setTimeout(() => {
        kill();
        finish(why);
      }, KILL_AFTER_MS);
    };
    const stop = (): void => cut('was ended, since the monitor is stopping');
    const limit = setTimeout(cut, seconds * 1000, `took over ${seconds} s`);
    const disarm = (): void => {
      clearTimeout(limit);
      signal.removeEventListener('abort', stop);
    };
    signal.addEventListener('abort', stop);
    process.on('exit', kill);
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (bytes) => {
        output = (output + bytes).slice(-OUTPUT_QUOTED);
      });
    }
    child.on('error', (error) => finish(`could not be started (${error.message})`));
    child.on('exit', (status, killedBy) => {
      if (isCut) return;
      disarm();
      const failure = status === null ? `was killed by ${killedBy}` : `exited with status ${status}`;
      const end = (): void => finish(status === 0 ? undefined : failure);
      const waiting = setTimeout(end, OUTPUT_WAIT_MS);
      child.on('close', () => {
        clearTimeout(waiting);
        end();
      });
    });
  });
}
