import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { onTestFinished } from 'vitest';

/**
 * A loopback server that imitates the RIS and RouteViews archives until the test ends.
 *
 * `files` maps paths such as `/rrc00/2001.09/updates.20010918.0007.gz` to their bytes; each folder gets a listing,
 * nginx's for RIS and Apache's for RouteViews. `fail(path, ...faults)` spoils the next requests for a path, one
 * fault each: a status, `{ status, headers, body }`, `cut` (half the body), `stall` (half, then silence), `silence`
 * (no answer) or `no-range` (the whole file, whatever was asked). With `tls`, a key and a certificate, it speaks HTTPS.
 */
export async function startArchive(files = {}, tls = undefined) {
  const faults = new Map();
  const requests = [];
  let open = 0;
  const server = (tls ? createTlsServer : createServer)({ ...tls }, (request, response) => {
    // A client that takes this server for its proxy sends the whole URL.
    const path = new URL(request.url, archive.url).pathname;
    requests.push({ path, target: request.url, headers: request.headers, time: Date.now() });
    archive.mostAtOnce = Math.max(archive.mostAtOnce, ++open);
    response.on('close', () => open--);
    const fault = faults.get(path)?.shift();
    // The pause lets requests overlap, as they do over a real network.
    setTimeout(() => answer(request, response, path, files, fault), 2);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const archive = {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`,
    files,
    requests,
    mostAtOnce: 0,
    requestsFor: (path) => requests.filter((request) => request.path === path),
    fail: (path, ...list) => faults.set(path, list),
    close: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  };
  onTestFinished(archive.close);
  return archive;
}

function answer(request, response, path, files, fault) {
  if (fault === 'silence') return;
  if (typeof fault === 'number') return response.writeHead(fault).end('No.');
  if (typeof fault === 'object') return response.writeHead(fault.status, fault.headers).end(fault.body);
  const content = path.endsWith('/') ? listing(path, files) : files[path];
  if (content === undefined) return response.writeHead(404, { 'content-type': 'text/html' }).end('<h1>Not Found</h1>');

  const whole = Buffer.from(content);
  const etag = `"${createHash('sha256').update(whole).digest('hex').slice(0, 16)}"`;
  if (request.headers['if-none-match'] === etag) return response.writeHead(304).end();
  const resumes = fault !== 'no-range' && (request.headers['if-range'] ?? etag) === etag;
  const from = resumes ? Number(/^bytes=(\d+)-$/.exec(request.headers.range)?.[1] ?? 0) : 0;
  if (from > 0 && from >= whole.length) return response.writeHead(416).end();
  const body = whole.subarray(from);
  response.writeHead(from > 0 ? 206 : 200, {
    etag,
    'content-length': body.length,
    'content-type': path.endsWith('/') ? 'text/html' : 'application/octet-stream',
    ...(from > 0 && { 'content-range': `bytes ${from}-${whole.length - 1}/${whole.length}` }),
  });
  if (fault !== 'cut' && fault !== 'stall') return response.end(body);
  response.write(body.subarray(0, body.length >> 1));
  if (fault === 'cut') setTimeout(() => response.destroy(), 100);
}

function listing(folder, files) {
  const row = folder.includes('/bgpdata/') ? apacheRow : nginxRow;
  const rows = Object.keys(files)
    .filter((path) => path.startsWith(folder) && !path.includes('/', folder.length))
    .map((path) => row(path.slice(folder.length), Buffer.byteLength(files[path])));
  if (rows.length === 0) return undefined;
  // RIS lists the newest file first.
  const body =
    row === apacheRow ? `<table>${rows.join('\n')}</table>` : `<pre>${rows.reverse().join('\r\n')}\r\n</pre>`;
  return `<html><body><h1>Index of ${folder}</h1><a href="?C=N;O=D">Name</a> <a href="../">../</a>\n${body}</body></html>`;
}

const nginxRow = (name, size) => `<a href="${name}">${name}</a>      01-Jan-2021 05:00   ${size}`;

function apacheRow(name, size) {
  const rounded = size < 1024 ? `${size} ` : `${(size / 1024).toFixed(size < 10240 ? 1 : 0)}K`;
  const cells = [`<a href="${name}">${name.slice(0, 20)}..&gt;</a>`, '2008-02-19 00:30  ', rounded, '&nbsp;'];
  return `<tr><td><img src="/icons/unknown.gif" alt="[   ]"></td>${cells.map((cell) => `<td>${cell}</td>`).join('')}</tr>`;
}
