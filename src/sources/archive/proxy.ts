import { BgptraceError } from '../../base/errors.js';

/** The proxy that `http_proxy`, `https_proxy`, `all_proxy` and `no_proxy` choose for an address, as in curl. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv = process.env): string | undefined {
  const read = (name: string): string | undefined => env[name] || env[name.toUpperCase()];
  const name = [`${url.protocol.slice(0, -1)}_proxy`, 'all_proxy'].find(read);
  if (name === undefined || isExempt(url, read('no_proxy') ?? '')) return undefined;
  const value = read(name) ?? '';
  const proxy = value.includes('://') ? value : `http://${value}`;
  // The value may hold a password, so the message leaves it out.
  if (!/^https?:/i.test(proxy) || !URL.canParse(proxy)) throw new BgptraceError(`${name} must name an HTTP proxy`);
  return proxy;
}

function isExempt(url: URL, list: string): boolean {
  const port = url.port || (url.protocol === 'https:' ? '443' : '80');
  const names = [url.hostname.replace(/^\[|\]$/g, ''), `${url.hostname}:${port}`];
  return list.split(/[\s,]+/).some((entry) => {
    const domain = entry.toLowerCase().replace(/^\*?\./, '');
    return entry === '*' || (domain !== '' && names.some((name) => name === domain || name.endsWith(`.${domain}`)));
  });
}
