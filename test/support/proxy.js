/** A proxy and certificates for tests, on loopback. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { tempDir } from './data.js';

export const basic = (text) => `Basic ${Buffer.from(text).toString('base64')}`;

export async function listen(server) {
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket.on('error', () => {})));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return `127.0.0.1:${server.address().port}`;
}

export function certificate(name = 'IP:127.0.0.1') {
  const [key, file] = ['key.pem', 'cert.pem'].map((each) => join(tempDir(), each));
  const options = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=${name}`;
  execFileSync('openssl', [...options.split(' '), '-keyout', key, '-out', file], { stdio: 'ignore' });
  return { file, tls: { key: readFileSync(key), cert: readFileSync(file) } };
}

/** A proxy that tunnels only to `servers` (one or a list), and only for the user `wanted`, if there is one. */
export async function startProxy(servers, { wanted, tls } = {}) {
  const seen = [];
  const isAllowed = ({ url, headers }) => {
    seen.push(url);
    return !wanted || headers['proxy-authorization'] === basic(wanted);
  };
  const server = (tls ? createTlsServer : createServer)({ ...tls }, (request, response) => {
    response.writeHead(isAllowed(request) ? 200 : 407).end('data');
  });
  server.on('connect', (request, client) => {
    if (!isAllowed(request)) return client.end('HTTP/1.1 407 No\r\n\r\n');
    const ports = [servers].flat().map(({ url }) => new URL(url).port);
    const upstream = connect(
      Number(ports.find((port) => request.url.endsWith(`:${port}`)) ?? ports[0]),
      '127.0.0.1',
    ).on('error', () => {});
    client.on('error', () => {}).write('HTTP/1.1 200 OK\r\n\r\n');
    client.pipe(upstream).pipe(client);
  });
  return { host: await listen(server), seen };
}
