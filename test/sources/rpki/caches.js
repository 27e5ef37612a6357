/** RTR caches on loopback: one that a test scripts, and StayRTR. */
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { daemon, until } from '../../support/daemons.js';

/** `reply` gets each query and its socket, and gives the bytes to send, if any. A test may replace it. */
export async function scriptedCache(reply) {
  const cache = { reply, heard: [] };
  const sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => {}));
    cache.socket = socket;
    socket.on('data', (bytes) => {
      const query = { version: bytes[0], type: bytes[1], field: bytes.readUInt16BE(2) };
      cache.heard.push(query);
      const answer = query.type === 10 ? undefined : cache.reply(query, socket);
      if (Buffer.isBuffer(answer)) socket.write(answer);
    });
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  cache.address = `127.0.0.1:${server.address().port}`;
  return cache;
}

/** By default it would fetch from the Internet, and listen for routers and for Prometheus on all addresses. */
export async function stayRtr(port, file, ...more) {
  const own = ['-bind', `127.0.0.1:${port}`, '-metrics.addr', '', '-cache', file, '-checktime=false'];
  const running = daemon('stayrtr', [...own, '-refresh', '1', ...more]);
  onTestFinished(running.stop);
  await until(
    () => `StayRTR: ${running.output}`,
    () => running.output.includes('StayRTR Server started'),
  );
  return running;
}
