import { expect, onTestFinished, test } from 'vitest';
import { BgptraceError } from '../../src/base/errors.js';
import { ThreadPool } from '../../src/base/thread-pool.js';

function poolOf(size) {
  const pool = new ThreadPool('../test/base/pool-thread.js', size, { data: 'shared' });
  onTestFinished(() => pool.close());
  return pool;
}

test('a thread keeps its state, answers in order, and outlives a job that fails', async () => {
  const thread = poolOf(1);
  const news = [];
  const [, failed, last] = [thread.run('slow'), thread.run('fail'), thread.run('quick', (one) => news.push(one))];
  await expect(failed).rejects.toBeInstanceOf(BgptraceError);
  await expect(failed).rejects.toMatchObject({ code: 'limit', message: 'too much' });
  expect(await last).toMatchObject({ seen: ['slow', 'quick'], data: 'shared' });
  expect(news).toEqual([2]);
});

test('jobs spread over no more threads than the size', async () => {
  const pool = poolOf(2);
  const answers = await Promise.all([1, 2, 3, 4, 5].map((job) => pool.run(job)));
  expect(new Set(answers.map(({ threadId }) => threadId)).size).toBe(2);
});

test('a thread that ends fails its jobs, and the pool starts another', async () => {
  const pool = poolOf(1);
  await expect(pool.run('exit')).rejects.toThrow('ended without an answer');
  expect((await pool.run('next')).seen).toEqual(['next']);
  await pool.close();
  expect(() => pool.run('late')).toThrow('closed');
});
