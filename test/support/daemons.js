/** Real servers for tests, on loopback. */
import { spawn } from 'node:child_process';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export const PATH = `${process.env.PATH}:/usr/sbin:/usr/lib/frr`;

export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Gives the first truthy result of `check`. `what` may be a function, to say more once the time is up. */
export async function until(what, check, seconds = 60) {
  for (const end = Date.now() + seconds * 1000; Date.now() < end; await sleep(25)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`timed out waiting for ${typeof what === 'function' ? what() : what}`);
}

/** Starts a program in a process group of its own, which `stop` ends. */
export function daemon(command, args, cwd) {
  const child = spawn(command, args, {
    cwd,
    detached: true,
    env: { ...process.env, PATH },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const running = { output: '' };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (bytes) => {
      running.output += bytes;
    });
  }
  const ended = new Promise((resolve) => child.on('close', resolve).on('error', resolve));
  running.stop = async () => {
    if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
    await ended;
  };
  return running;
}
