import { request } from 'node:http';
import { parseHTML } from 'linkedom';
import { expect, onTestFinished } from 'vitest';
import { serveSite } from '../../../src/runs/serve/server.js';

/** Sends the path as it is, which `fetch` would not. */
export function ask(port, path, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const sent = request({ host: '127.0.0.1', port, path, agent: false, ...options }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, headers: response.headers, text });
    });
    sent.on('error', reject).end(body);
  });
}

/** A site on loopback. Close it when done. */
export async function served(db, options = {}) {
  const faults = [];
  const onFault = (url, fault) => faults.push(`${url}: ${fault}`);
  const listen = { address: '127.0.0.1', port: 0 };
  const { endpoint, close } = await serveSite({ db, listen, hosts: [], timeLimit: 600, onFault, ...options });
  const get = (path, more) => ask(endpoint.port, path, more);
  return {
    port: endpoint.port,
    url: `http://127.0.0.1:${endpoint.port}/`,
    faults,
    close,
    get,
    rows: async (path) => JSON.parse((await get(`${path}${path.includes('?') ? '&' : '?'}format=json`)).text),
    async page(path) {
      const { status, text } = await get(path);
      const { document } = parseHTML(text);
      const all = (selector) => [...document.querySelectorAll(selector)];
      const words = all('header, main')
        .map((part) => part.textContent)
        .join('\n');
      return { status, all, words, texts: (selector) => all(selector).map((one) => one.textContent) };
    },
  };
}

/** A site for one test, which fails if the server has had a fault. */
export async function siteOf(db) {
  const site = await served(db);
  onTestFinished(async () => {
    await site.close();
    expect(site.faults).toEqual([]);
  });
  return site;
}
