import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createServer } from 'node:tls';
import { expect, onTestFinished, test, vi } from 'vitest';
import { report } from '../../../src/api/report.js';
import { HOUR } from '../../../src/base/time.js';
import { startArchive } from '../../support/archive-server.js';
import { tempDir } from '../../support/data.js';
import { describeWithRedis, freePort, startRedis } from '../../support/redis.js';
import { BIN, bgptrace, query, rowsOf, start } from '../../support/run.js';
import { reportsOf, risFiles, risPath, T0 } from './traces.js';

const PASSWORD = 'pass/word@1';
const range = (collectors, hours) => ['--collector', collectors, '--start', `${T0}`, '--duration', `${hours}h`];
const until = (check) => vi.waitUntil(check, { timeout: 90_000, interval: 100 });

/** A folder, an archive and a Redis, and commands that run against them until the test ends. */
async function cluster(files, more) {
  const [archive, redis, cwd] = [await startArchive(files), await startRedis({ password: PASSWORD, more }), tempDir()];
  const options = { cwd, env: { ...process.env, BGPTRACE_REDIS: redis.url, TMPDIR: tempDir() } };
  const run = (...args) => {
    const running = { ...start(args, options), log: '' };
    running.child.stderr.on('data', (text) => {
      running.log += text;
    });
    onTestFinished(() => running.child.kill('SIGKILL'));
    return running;
  };
  const reading = () => ['--mirror', archive.url, '--cache-dir', tempDir()];
  return {
    archive,
    redis,
    path: (name) => join(cwd, name),
    worker: () => run('cluster', 'worker', '--lock-timeout', '3s', '--stall-timeout', '1h', ...reading()),
    submit: (...args) => run('cluster', 'submit', '--shard-length', '1h', ...args),
    status: () => rowsOf(['cluster', 'status'], options),
    alone: (...args) => run('analyze', ...args, ...reading(), '--db', 'one.db').done,
  };
}

describeWithRedis('workers on Redis', () => {
  test('give the totals of one run when one of two is killed in mid-shard', async () => {
    const files = { ...risFiles('rrc00', 1, 3, { settled: true }), ...risFiles('rrc01', 2, 3, { settled: true }) };
    const { archive, path, worker, submit, status, alone } = await cluster(files);
    writeFileSync(path('watch.txt'), '10.0.1.1 "our #1, ""main"" site"');
    const options = [...range('rrc00,rrc01', 3), '--watch-file', 'watch.txt'];
    // Whoever takes this shard reads half of it, and then waits for a file.
    archive.fail(risPath('rrc00', 'updates', T0 + HOUR + 1800), 'silence');
    const workers = [worker(), worker()];
    const submitted = submit(...options);
    const isHeld = ({ shard, done_share }) => shard.startsWith('rrc00.20210101T01') && done_share > 0;
    const held = await until(async () => (await status()).find(isHeld));
    await until(() => archive.requestsFor(risPath('rrc00', 'updates', T0 + HOUR + 1800)).length > 0);
    expect([held.state, existsSync(path(`shards/${held.shard}`))]).toEqual(['running', false]);
    const victim = workers.find(({ child }) => held.worker.endsWith(`-${child.pid}`));
    const survivor = workers.find((one) => one !== victim);
    victim.child.kill('SIGKILL');

    const { status: exit, stderr } = await submitted.done;
    expect([exit, stderr]).toEqual([0, expect.stringContaining('Shards finished: 6 of 6')]);
    const after = await status();
    expect(after.find(isHeld)).toMatchObject({ state: 'done', attempts: 2 });
    expect(
      readdirSync(path('shards'))
        .filter((name) => !name.endsWith('.history'))
        .sort(),
    ).toEqual(after.map(({ shard }) => shard));
    expect((await alone(...options)).status).toBe(0);
    // These look further back than a dump tells, or list the dumps.
    const differing = ['unstable', 'exploration', 'pacing', 'damping', 'inputs'];
    const expected = reportsOf(path('one.db'), differing);
    expect(expected.peers.reduce((sum, { updates }) => sum + updates, 0)).toBeGreaterThan(2000);
    expect(reportsOf(path('bgptrace.db'), differing)).toEqual(expected);
    expect(query(path('bgptrace.db'), 'SELECT * FROM settings')).toEqual(
      expect.arrayContaining(query(path('one.db'), 'SELECT * FROM settings')),
    );

    survivor.child.kill('SIGTERM');
    expect((await survivor.done).status).toBe(0);
    expect(stderr + survivor.log + victim.log).not.toMatch(/pass(\/|%2F)word/);
    // The shards are there, so no worker is needed.
    expect((await submit(...options, '--db', 'again.db').done).status).toBe(0);
  });

  test('merge nothing if a shard fails, try only that again, and take an outage of the archive as a gap', async () => {
    const all = Object.entries(risFiles('rrc00', 3, 3));
    const files = Object.fromEntries(all.filter(([name]) => !name.includes('.20210101.01')));
    const spoilt = risPath('rrc00', 'updates', T0 + 2 * HOUR + 600);
    const { archive, path, worker, submit, status } = await cluster(files);
    archive.fail(spoilt, ...Array(50).fill(403));
    worker();
    const failed = await submit(...range('rrc00', 3)).done;
    expect([failed.status, failed.stderr]).toEqual([1, expect.stringMatching(/1 of 3 shards failed.*403/)]);
    expect((await status())[0]).toMatchObject({ state: 'failed', attempts: 3, error: expect.stringContaining('403') });
    expect(existsSync(path('bgptrace.db'))).toBe(false);

    archive.fail(spoilt);
    const again = await submit(...range('rrc00', 3)).done;
    expect([again.status, again.stderr]).toEqual([3, expect.stringContaining('Shards finished: 1 of 3')]);
    expect(report('gaps', { db: path('bgptrace.db') })).toMatchObject([{ end: '2021-01-01T02:00:00Z' }]);
  });

  test('go on after Redis has restarted empty', async () => {
    const { redis, worker, submit, status } = await cluster(risFiles('rrc00', 4, 1));
    const submitted = submit(...range('rrc00', 1));
    await until(async () => (await status()).length === 1);
    await redis.stop();
    await until(() => submitted.log.includes('lost Redis'));
    await startRedis({ port: redis.port, password: PASSWORD });
    worker();
    expect((await submitted.done).status).toBe(0);
  });

  test.each(['-@dangerous', '-client'])('work for a Redis user with %s, who may not list clients', async (rule) => {
    const user = ['--user', 'default', 'on', `>${PASSWORD}`, '~*', '&*', '+@all', rule];
    const { worker, submit, status } = await cluster(risFiles('rrc00', 4, 1), user);
    const running = worker();
    expect(await submit(...range('rrc00', 1)).done).toMatchObject({ status: 0 });
    expect(await status()).toMatchObject([{ state: 'done' }]);
    expect(running.log).not.toMatch(/warning|NOPERM/);
  });

  test('name the server in their TLS greeting', async () => {
    const folder = tempDir();
    const [key, cert] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
    const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost'];
    execFileSync(
      'openssl',
      ['req', '-x509', '-newkey', 'ed25519', '-nodes', '-keyout', key, '-out', cert, ...subject],
      { stdio: 'ignore' },
    );
    const { port } = await startRedis();
    const names = [];
    const proxy = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (socket) => {
      names.push(socket.servername);
      pipeline(socket, connect(port, '127.0.0.1'), socket, () => {});
    }).listen(0, '127.0.0.1');
    onTestFinished(() => void proxy.close());
    await once(proxy, 'listening');
    const args = ['cluster', 'status', '--redis', `rediss://localhost:${proxy.address().port}`];
    expect(await bgptrace(args, { env: { ...process.env, NODE_EXTRA_CA_CERTS: cert } })).toMatchObject({ status: 0 });
    expect(new Set(names)).toEqual(new Set(['localhost']));
    expect(await bgptrace(args)).toMatchObject({ status: 1, stderr: expect.stringContaining('NODE_EXTRA_CA_CERTS') });
  });

  test('say what is wrong with the password, without showing it', async () => {
    const { port } = await startRedis({ password: PASSWORD });
    for (const secret of ['', ':hunter2@']) {
      const { status, stderr } = await bgptrace(['cluster', 'status', '--redis', `redis://${secret}127.0.0.1:${port}`]);
      expect([status, stderr]).toEqual([1, expect.stringMatching(/^bgptrace: error: .*give its password in.*\n$/)]);
      expect(stderr).not.toContain('hunter2');
    }
  });
});

test('without Redis, each command says what to start', async () => {
  const place = `127.0.0.1:${await freePort()}`;
  for (const args of [['status'], ['worker', '--mirror', `http://${place}`], ['submit', ...range('rrc00', 1)]]) {
    const { status, stderr } = await bgptrace(['cluster', ...args, '--redis', `redis://:hunter2@${place}`], {
      cwd: tempDir(),
    });
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^bgptrace: error: cannot use Redis at 127.*start redis-server.*\n$/),
    ]);
    expect(stderr).not.toContain('hunter2');
  }
  const { status, stderr } = await bgptrace(['cluster', 'status', '--redis', `redis://:hunter2/x@${place}`]);
  expect([status, stderr.includes('hunter2')]).toEqual([2, false]);
});

test('without the optional packages, the source builds, and the error says what to install', async () => {
  const [root, copy] = [join(BIN, '../..'), tempDir()];
  for (const name of ['bin', 'src', 'sql', 'package.json', 'tsconfig.json'])
    cpSync(join(root, name), join(copy, name), { recursive: true });
  mkdirSync(join(copy, 'node_modules'));
  for (const name of readdirSync(join(root, 'node_modules')).filter((one) => !['bullmq', 'ioredis'].includes(one)))
    symlinkSync(join(root, 'node_modules', name), join(copy, 'node_modules', name));
  const options = { cwd: copy, encoding: 'utf8' };
  expect(spawnSync('node_modules/.bin/tsc', options)).toMatchObject({ status: 0 });
  const args = ['bin/bgptrace.js', 'cluster', 'status', '--redis', `redis://127.0.0.1:${await freePort()}`];
  const { status, stderr } = spawnSync(process.execPath, args, options);
  expect([status, stderr]).toEqual([1, expect.stringContaining('npm install bullmq@6 ioredis@6')]);
});
