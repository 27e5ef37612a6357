import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, onTestFinished, test } from 'vitest';
import { tempDir } from './data.js';

/** A suite that needs redis-server; without it, the suite says that it was skipped, or fails in CI. */
export function describeWithRedis(name, body) {
  if (spawnSync('redis-server', ['--version']).status === 0) return describe(name, body);
  if (process.env.CI) {
    return test(name, () => {
      throw new Error('redis-server is not on the PATH, and CI must not skip this');
    });
  }
  process.stderr.write(`Skipped "${name}": redis-server is not on the PATH.\n`);
  return describe.skip(name, () => {});
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** An empty Redis on loopback that keeps nothing on the disk, until `stop` or the end of the test. */
export async function startRedis({ port, password, more = [] } = {}) {
  port ??= await freePort();
  const flags = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dir', tempDir(), ...more];
  const server = spawn('redis-server', [...flags, ...(password ? ['--requirepass', password] : [])]);
  const exited = once(server, 'exit');
  const stop = () => {
    server.kill('SIGKILL');
    return exited;
  };
  onTestFinished(stop);
  let log = '';
  await new Promise((resolve, reject) => {
    server.stdout.on('data', (text) => {
      log += text;
      if (log.includes('Ready to accept connections')) resolve();
    });
    exited.then(() => reject(new Error(`redis-server ended: ${log}`)));
  });
  return { port, stop, url: `redis://${password ? `:${encodeURIComponent(password)}@` : ''}127.0.0.1:${port}` };
}
