import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { writeLargeTrace } from '../../../bench/large-trace.js';
import { Trace } from '../../../fixtures/trace.js';
import { SharedAnswers } from '../../../src/runs/serve/shared-answers.js';
import { MOST_AT_ONCE, MOST_WAITING } from '../../../src/runs/serve/workers.js';
import { until } from '../../support/daemons.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, start, tempFile } from '../../support/run.js';
import { PEER, START } from '../report/page/pages.js';
import { ask, served } from './site.js';

const smallDatabase = async () => (await analyzed(new Trace().announce(START, PEER, '10.0.0.0/24', '64501 1'))).db;

async function siteOf(db, options) {
  const site = await served(db, options);
  onTestFinished(site.close);
  return site;
}

/** Its history is a pipe that nobody writes to, so a question about routes never ends. */
async function stuckSite(options) {
  const db = await smallDatabase();
  for (const name of readdirSync(`${db}.history`).filter((one) => one.endsWith('.segment'))) {
    const path = join(`${db}.history`, name);
    rmSync(path);
    execFileSync('mkfifo', [path]);
  }
  return siteOf(db, options);
}
const endless = (i) => `/prefix/10.0.0.${i}`;

it('lets in only plain requests for its own names, and sends a policy', async () => {
  const { get } = await siteOf(await smallDatabase(), { hosts: ['bgp.example.net'] });
  const statusOf = async (...request) => (await get(...request)).status;
  for (const host of ['localhost', 'LOCALHOST:9', '[::1]:80', '127.0.0.1', 'bgp.example.net.:443'])
    expect(await statusOf('/alerts', { headers: { host } }), host).toBe(200);
  for (const host of ['example.net', '127.example.net', 'localhost.example.net', 'a@localhost', '192.0.2.1'])
    expect(await statusOf('/alerts', { headers: { host, 'x-forwarded-host': 'localhost' } }), host).toBe(421);
  for (const method of ['POST', 'PUT', 'DELETE', 'OPTIONS']) expect(await statusOf('/', { method })).toBe(405);
  expect(await statusOf('/', { headers: { 'content-length': 1 }, body: 'a' })).toBe(413);
  expect(await statusOf(`/search?q=${'a'.repeat(2000)}`)).toBe(414);
  expect(await statusOf('/', { headers: { cookie: 'a'.repeat(20_000) } })).toBe(431);
  expect(await statusOf('http://localhost/alerts')).toBe(400);
  const [head, whole] = [await get('/alerts', { method: 'HEAD' }), await get('/alerts')];
  expect([head.text, Number(head.headers['content-length'])]).toEqual(['', Buffer.byteLength(whole.text)]);
  expect(whole.headers['content-security-policy']).toMatch(
    /default-src 'none'.*script-src 'sha256-[^']+';.*frame-ancestors 'none'/,
  );
});

it('ends a question at the time limit', async () => {
  const { page } = await stuckSite({ timeLimit: 1 });
  expect(await page(endless(1))).toMatchObject({
    status: 422,
    words: expect.stringContaining('no answer after 1 second'),
  });
});

it('answers beside a slow question, refuses when the queue is full, and ends the questions of a client that has gone', async () => {
  const { get, port } = await stuckSite();
  const socket = connect(port, '127.0.0.1');
  onTestFinished(() => socket.destroy());
  const send = (i) => socket.write(`GET ${endless(i)} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
  send(0);
  expect((await get('/alerts')).status).toBe(200);
  for (let i = 1; i < MOST_AT_ONCE + MOST_WAITING; i++) send(i);
  await new Promise((resolve) => socket.write('', resolve));
  expect((await get('/', { headers: { host: 'example.net' } })).status).toBe(421);
  expect(await get('/incidents')).toMatchObject({ status: 503, headers: { 'retry-after': '5' } });
  socket.destroy();
  await until('room in the queue', async () => (await get('/incidents')).status === 200);
});

it('refuses a question that would read too much, and answers a smaller one', async () => {
  const file = join(tempDir(), 'large.mrt');
  writeLargeTrace(file, { peers: 2, prefixes: 20_000, updates: 1_600_000 });
  const { page, get } = await siteOf((await analyzed(file)).db);
  expect(await page('/prefix/0.0.0.0/0')).toMatchObject({
    status: 422,
    words: expect.stringContaining('over 1,500,000'),
  });
  expect((await get('/prefix/0.0.0.0/0?view=updates&format=json')).status).toBe(422);
  expect((await page('/prefix/1.0.0.0/12?view=updates&format=json')).status).toBe(422);
  expect((await get('/prefix/1.0.0.0/24')).status).toBe(200);
});

describe('equal questions', () => {
  function rig() {
    const db = tempFile('a', 'test.db');
    const asked = [];
    const ask = () => {
      const one = { hasBegun: () => one.isBegun, withdraw: () => (one.isEnded = true) };
      one.answer = new Promise((resolve) => (one.settle = (body) => resolve({ status: 200, body })));
      asked.push(one);
      return one;
    };
    const write = (end, secondsAgo) => {
      writeFileSync(db + end, 'a');
      utimesSync(db + end, new Date(), new Date(Date.now() - secondsAgo * 1000));
    };
    write('', 100);
    return { asked, write, answers: new SharedAnswers(db, { ask }) };
  }

  it('share their work until the last has gone', () => {
    const { asked, answers } = rig();
    const [first, second] = [answers.ask('/report'), answers.ask('/report')];
    first.withdraw();
    expect(asked.map((one) => one.isEnded)).toEqual([undefined]);
    second.withdraw();
    answers.ask('/report');
    expect(asked.map((one) => one.isEnded)).toEqual([true, undefined]);
  });

  it.each([
    ['/report', '', 2],
    ['/report', '-wal', 2],
    ['/report', '.monitor-wal', 1],
    ['/alerts', '.monitor-wal', 2],
    ['/as/1', '.monitor-wal', 2],
    ['/?format=json', '.monitor', 2],
  ])('of %s, around a write to "%s", are worked out %i times', async (url, end, times) => {
    const { asked, answers, write } = rig();
    answers.ask(url);
    asked[0].settle('old');
    await asked[0].answer;
    expect((await answers.ask(url).answer).body).toBe('old');
    write(end, 50);
    answers.ask(url);
    expect(asked.length).toBe(times);
  });

  it('share only what has not begun while a commit may be under way', async () => {
    const { asked, answers, write } = rig();
    write('-wal', -1);
    for (const _ of [1, 2]) answers.ask('/report');
    asked[0].isBegun = true;
    answers.ask('/report');
    asked[1].settle('old');
    await asked[1].answer;
    answers.ask('/report');
    expect(asked.length).toBe(3);
  });
});

describe('the command', () => {
  it('listens on loopback until it is stopped, and leaves no files', async () => {
    const env = { ...process.env, TMPDIR: tempDir() };
    const flags = ['--db', await smallDatabase(), '--listen', '0', '--allow-host', 'BGP.example.net:443'];
    const { child, done } = start(['serve', ...flags], { env });
    onTestFinished(() => child.kill('SIGKILL'));
    let said = '';
    child.stderr.on('data', (bytes) => (said += bytes));
    const [, port] = await until('its address', () => /http:\/\/127\.0\.0\.1:(\d+)\//.exec(said));
    expect((await ask(port, '/', { headers: { host: 'bgp.example.net' } })).status).toBe(200);
    const second = await start(['serve', ...flags, '--listen', port], { env }).done;
    expect(second).toMatchObject({ status: 1, stderr: expect.stringContaining('choose another address or port') });
    child.kill('SIGTERM');
    expect(await done).toMatchObject({ status: 0, stdout: '' });
    expect(readdirSync(env.TMPDIR)).toEqual([]);
  });

  it.each([
    [[], 1, 'there is no database'],
    [['--allow-host', 'https://example.net'], 2, 'not a host name'],
    [['--time-limit', '0'], 2, 'between 1s and 1d'],
  ])('refuses %j', async (flags, status, words) => {
    const result = await bgptrace(['serve', '--db', join(tempDir(), 'none.db'), '--listen', '0', ...flags]);
    expect(result).toMatchObject({ status, stderr: expect.stringContaining(words) });
  });
});
