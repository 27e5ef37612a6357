import { isIP, type Server } from 'node:net';
import { BgptraceError, messageOf, UsageError } from '../../base/errors.js';
import { formatAddress, parseAddress } from '../../formats/bgp/address.js';

export interface Endpoint {
  address: string;
  port: number;
}

const LOOPBACK = '127.0.0.1';
const HIGHEST_PORT = 65_535;

/** Reads `192.0.2.1:53` or `[2001:db8::1]:53`. With a default port the port may be left out; without, the address. */
export function parseEndpoint(text: string, defaultPort?: number): Endpoint {
  const trimmed = text.trim();
  const [, host = '', digits] = /^(?:\[?(.*?)\]?:)?(\d+)$/.exec(trimmed) ?? [];
  const isBare = isIP(trimmed) !== 0;
  const named = host === 'localhost' || (host === '' && defaultPort === undefined) ? LOOPBACK : host;
  const [address, port] = isBare ? [trimmed, defaultPort] : [named, Number(digits)];
  if (isIP(address) === 0 || port === undefined || !(port <= HIGHEST_PORT)) {
    throw new UsageError(`"${text}" is not an address and a port; write it like 127.0.0.1:11019 or [::1]:11019`);
  }
  return { address: formatAddress(parseAddress(address)), port };
}

export function formatEndpoint({ address, port }: Endpoint): string {
  return `${address.includes(':') ? `[${address}]` : address}:${port}`;
}

export const isLoopback = (address: string): boolean => address === '::1' || address.startsWith('127.');

/** Gives the endpoint that the server got, whose port the system chooses if 0 was asked for. */
export function listen(server: Server, endpoint: Endpoint, purpose: string): Promise<Endpoint> {
  return new Promise((resolve, reject) => {
    server.on('error', (error) => {
      const message = `cannot listen for ${purpose} on ${formatEndpoint(endpoint)} (${messageOf(error)}); choose another address or port`;
      reject(new BgptraceError(message, { code: 'network' }));
    });
    server.listen(endpoint.port, endpoint.address, () => resolve(server.address() as Endpoint));
  });
}

/** Any part of a URL after the host may be a secret, so messages never quote what the user wrote. */
export function parseUrl(text: string, option: string, schemes: string[]): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && schemes.includes(url.protocol.slice(0, -1))) return url;
  throw new UsageError(`${option} needs a URL that starts with ${schemes.map((name) => `${name}://`).join(' or ')}`);
}
