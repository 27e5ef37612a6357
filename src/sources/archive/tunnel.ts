/** Lets a request of Node's own HTTP client, or a WebSocket, use the proxy that the environment names. */
import type { ClientRequestArgs } from 'node:http';
import { isIP, type Socket } from 'node:net';
import { connect } from 'node:tls';
import { isSecure, proxyFor, withoutBrackets } from './proxy.js';
import { Transport, transferErrorOf } from './transport.js';

/** The request's options for that, or undefined if it goes straight. The signal ends a tunnel that is being opened. */
export function throughProxy(
  url: URL,
  timeoutMs: number,
  signal: AbortSignal,
): Pick<ClientRequestArgs, 'createConnection'> | undefined {
  const address = proxyFor(url);
  if (address === undefined) return undefined;
  const proxy = new URL(address);
  const host = withoutBrackets(url.hostname);
  async function open(): Promise<Socket> {
    const transport = new Transport(timeoutMs, signal);
    try {
      const socket = await transport.tunnel(proxy, {
        hostname: host,
        port: url.port || (isSecure(url) ? '443' : '80'),
      });
      const stream = isSecure(url) ? connect({ socket, host, servername: isIP(host) ? undefined : host }) : socket;
      return stream.setTimeout(timeoutMs);
    } catch (error) {
      throw transferErrorOf(error, ` (through the proxy ${proxy.host})`);
    } finally {
      await transport.close();
    }
  }
  return {
    createConnection(_options, done) {
      // Node takes no socket with an error, but its types ask for one.
      open().then((socket) => done(null, socket), done as (error: Error) => void);
      return undefined;
    },
  };
}
