import { createServer } from 'node:https';
import { expect, it } from 'vitest';
import { certificate, listen, startProxy } from '../../../support/proxy.js';
import { bgptrace, tempFile } from '../../../support/run.js';
import { hasTool } from '../../../support/tools.js';
import { httpServer, MAIL, smtpServer } from './rig.js';

function tried(urls, more = {}) {
  const notify = urls.map(([to], i) => ({ to, url_env: `URL_${i}`, ...(to === 'email' && MAIL) }));
  const file = tempFile(
    JSON.stringify({ asns: [64500], prefixes: [{ prefix: '198.51.100.0/24' }], notify }),
    'network.yml',
  );
  const env = { ...Object.fromEntries(urls.map(([, url], i) => [`URL_${i}`, url])), ...more };
  return bgptrace(['network', 'test', file, '--format', 'json'], { env });
}

it('sends one message to each destination', async () => {
  const [hook, smtp] = [await httpServer(), await smtpServer()];
  const services = ['slack', 'discord', 'teams', 'alertmanager', 'webhook'];
  const { status, stdout } = await tried([
    ...services.map((to) => [to, hook.url]),
    ['email', `smtp://127.0.0.1:${smtp.port}`],
  ]);
  expect([status, JSON.parse(stdout).map(({ result }) => result)]).toEqual([0, Array(6).fill('sent')]);
  const texts = [...hook.requests.map(({ text }) => text), ...smtp.mails.map(({ body }) => body)];
  expect(texts).toEqual(Array(6).fill(expect.stringContaining('This is a test')));
});

it('tries all, says why each failed, and exits with 1', async () => {
  const [good, bad] = [await httpServer(), await httpServer(() => 404)];
  const { status, stdout, stderr } = await tried([['slack', `${bad.url}/secret`], ['teams'], ['discord', good.url]]);
  expect([status, stderr]).toEqual([1, '']);
  expect(JSON.parse(stdout).map(({ error }) => error)).toEqual([
    'status 404',
    expect.stringMatching(/URL_1 is not set/),
    null,
  ]);
  expect(await tried([])).toMatchObject({ status: 1, stderr: expect.stringContaining('has no destination') });
});

it.runIf(hasTool('openssl'))('uses https_proxy, and TLS for mail, and checks the certificates', async () => {
  const { file, tls } = certificate('IP:127.0.0.1,IP:::ffff:127.0.0.1');
  const url = `https://${await listen(createServer(tls, (_, response) => response.end()))}`;
  const [proxy, upgrading, secure] = [
    await startProxy({ url }),
    await smtpServer(tls),
    await smtpServer({ ...tls, secure: true }),
  ];
  const urls = [
    ['slack', url],
    ['email', `smtp://ana:secret@[::ffff:127.0.0.1]:${upgrading.port}`],
    ['email', `smtps://ana:secret@127.0.0.1:${secure.port}`],
  ];
  const errors = async (env) =>
    JSON.parse((await tried(urls, { https_proxy: proxy.host, ...env })).stdout).map(({ error }) => error);
  expect(await errors()).toEqual(Array(3).fill(expect.stringContaining('NODE_EXTRA_CA_CERTS')));
  expect(await errors({ NODE_EXTRA_CA_CERTS: file })).toEqual([null, null, null]);
  expect([proxy.seen.length, ...[...upgrading.logins, ...secure.logins].map((login) => login.secure)]).toEqual([
    2,
    true,
    true,
  ]);
});
