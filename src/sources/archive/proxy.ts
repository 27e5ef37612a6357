/** Which proxy the environment chooses, by curl's rules. */
import { BlockList, isIP } from 'node:net';
import { UsageError } from '../../base/errors.js';

export const isSecure = ({ protocol }: URL): boolean => protocol === 'https:' || protocol === 'wss:';

/** The proxy that `http_proxy`, `https_proxy`, `all_proxy` and `no_proxy` choose for an address. A WebSocket counts as HTTP. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv = process.env): string | undefined {
  const read = (name: string): string | undefined => env[name] || env[name.toUpperCase()];
  const name = [isSecure(url) ? 'https_proxy' : 'http_proxy', 'all_proxy'].find(read);
  if (name === undefined || isExempt(url, read('no_proxy') ?? '')) return undefined;
  const value = read(name) ?? '';
  const proxy = value.includes('://') ? value : `http://${value}`;
  // The value may hold a password, so the messages leave it out.
  if (!/^https?:/i.test(proxy)) throw new UsageError(`${name} must name an HTTP proxy`);
  if (!URL.canParse(proxy) || /[/?#].*@/.test(proxy.split('://')[1]))
    throw new UsageError(`${name} is not an address; in a password, write / as %2F, ? as %3F and # as %23`);
  return proxy;
}

/** The header for the user and password in a proxy's address (RFC 7617). A % that starts no escape stands for itself. */
export function credentialsOf({ username, password }: URL): Record<string, string> {
  if (username === '' && password === '') return {};
  const bytes = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return { 'proxy-authorization': `Basic ${Buffer.from(bytes, 'latin1').toString('base64')}` };
}

export const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]/, '$1');

function isExempt(url: URL, list: string): boolean {
  const port = url.port || (isSecure(url) ? '443' : '80');
  const host = withoutBrackets(url.hostname).replace(/\.$/, '');
  const names = [host, `${url.hostname}:${port}`];
  return list.split(/[\s,]+/).some((entry) => {
    const domain = entry.toLowerCase().replace(/^\*?\.|\.$/g, '');
    if (entry === '*' || names.includes(domain)) return true;
    if (isIP(host)) return isInNetwork(host, withoutBrackets(entry));
    return domain !== '' && names.some((name) => name.endsWith(`.${domain}`));
  });
}

/** A name is never resolved to see whether it is in a network. */
function isInNetwork(address: string, network: string): boolean {
  const version = isIP(address);
  const bits = version === 4 ? 32 : 128;
  const [base, length = String(bits)] = network.split('/');
  if (isIP(base) !== version || !/^\d+$/.test(length) || Number(length) > bits) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const networks = new BlockList();
  networks.addSubnet(base, Number(length), family);
  return networks.check(address, family);
}
