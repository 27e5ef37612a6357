import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { outletsOf } from '../../../../src/runs/monitor/notify/outlets.js';
import { freePort, until } from '../../../support/daemons.js';
import { alertOf, httpServer, Post } from './rig.js';

const [info, warning] = [{ severity: 'info' }, { severity: 'warning' }];

describe('who is told', () => {
  it('tells of an end exactly where it told of the opening, whatever the severity does', async () => {
    const hook = await httpServer();
    const post = new Post([{ url: hook.url, ...warning }]);
    await post.drained(alertOf('quiet', 'open', info), alertOf('rises', 'open', info), alertOf('falls'));
    await post.drained(alertOf('rises', 'update'), alertOf('falls', 'update', info));
    await post.drained(alertOf('quiet', 'close'), alertOf('rises', 'close', info), alertOf('falls', 'close', info));
    expect(hook.heard()).toEqual(['falls open', 'rises open', 'falls update', 'rises close', 'falls close']);
  });

  it('takes an alert with no severity for a warning', async () => {
    const [low, high] = [await httpServer(), await httpServer()];
    const post = new Post([
      { url: low.url, ...warning },
      { url: high.url, name: 'pager', severity: 'critical' },
    ]);
    await post.drained(alertOf('a', 'open', { kind: 'hijack', severity: undefined }));
    expect([low.heard(), high.heard()]).toEqual([['a open'], []]);
  });

  it('keeps each alert in order through failures, floods and restarts', async () => {
    const step = fc.record({
      id: fc.constantFrom(...'abcde'),
      closes: fc.boolean(),
      severity: fc.constantFrom('info', 'warning', 'critical'),
      status: fc.constantFrom(200, 200, 503),
      next: fc.constantFrom('go', 'go', 'wait', 'restart'),
    });
    for (const steps of fc.sample(fc.array(step, { minLength: 20, maxLength: 30 }), { seed: 1, numRuns: 8 })) {
      const hook = await httpServer();
      const destinations = [{ url: hook.url, ...warning }];
      const post = new Post(destinations, { mostWaiting: 4 });
      for (const { id, closes, severity, status, next } of steps) {
        hook.answer = () => status;
        post.raise(alertOf(id, post.open.has(id) ? (closes ? 'close' : 'update') : 'open', { severity }));
        if (next === 'wait' && status === 200) await post.drained();
        if (next === 'restart') await post.stop().then(() => post.start(destinations));
      }
      hook.answer = () => 200;
      await post.drained(...[...post.open.keys()].map((id) => alertOf(id, 'close')));
      for (const id of 'abcde') {
        const states = hook.taken.flatMap((alert) => (alert.id === id ? alert.state[0] : []));
        expect(states.join('')).toMatch(/^(ou*c)*$/);
      }
    }
  });
});

describe('a destination in trouble', () => {
  it('delays no other, and after a restart gets the unanswered message under the same key', async () => {
    const [slow, quick] = [await httpServer(() => undefined), await httpServer()];
    const destinations = [{ url: slow.url, name: 'slow' }, { url: quick.url }];
    const post = new Post(destinations);
    post.raise(alertOf('a'), alertOf('a', 'close'), alertOf('a'));
    await until('the quick one', () => quick.taken.length === 3 && slow.requests.length === 1);
    await post.stop();
    slow.answer = () => 200;
    post.start(destinations);
    await post.drained();
    expect([slow.heard(), quick.heard()]).toEqual(Array(2).fill(['a open', 'a close', 'a open']));
    const keys = slow.requests.map(({ headers }) => headers['idempotency-key']);
    expect(keys.map((key) => keys.indexOf(key))).toEqual([0, 0, 2, 3]);
  });

  it.each([
    ['seconds', () => '0.3'],
    ['a date', () => new Date(Date.now() + 5000).toUTCString()],
    ['too long a time', () => '99999999999'],
  ])('is left alone for %s in Retry-After, up to a limit', async (_, header) => {
    const hook = await httpServer(() => (hook.requests.length === 1 ? [429, { 'retry-after': header() }] : 200));
    const post = new Post([{ url: hook.url }], { longestRetryAfterMs: 300 });
    post.raise(alertOf('a'));
    await until('the failure', () => post.warnings.length > 0);
    await post.drained(alertOf('b'));
    expect(hook.requests[1].at - hook.requests[0].at).toBeGreaterThanOrEqual(300);
  });

  it('is tried at once when its variable is changed', async () => {
    const [old, mended] = [await httpServer(() => [429, { 'retry-after': '3000' }]), await httpServer()];
    const post = new Post([{ url: old.url }]);
    post.raise(alertOf('a'));
    await until('the failure', () => post.warnings.length > 0);
    post.configure([{ url: mended.url, urlEnv: 'OTHER' }]);
    await post.drained();
    expect(mended.heard()).toEqual(['a open']);
  });

  it('loses nothing while it refuses everything', async () => {
    const hook = await httpServer(() => 400);
    const post = new Post([{ url: hook.url }]);
    post.raise(alertOf('a'), alertOf('b'));
    await until('several tries', () => hook.requests.length >= 6);
    hook.answer = () => 200;
    await post.drained();
    expect(hook.heard().sort()).toEqual(['a open', 'b open']);
  });

  it('is not held up by the one alert that it refuses, and is not told of its end', async () => {
    const hook = await httpServer(({ id }) => (id === 'odd' ? 400 : 200));
    const post = new Post([{ url: hook.url }]);
    await post.drained(alertOf('odd'), alertOf('odd', 'close'), alertOf('b', 'open', info));
    expect([hook.heard(), post.metric('dropped_total')]).toEqual([['b open'], { webhook: 1 }]);
    expect(hook.requests.filter(({ body }) => body.state === 'close')).toEqual([]);
  });

  it('shows and stores no part of its URL', async () => {
    const hook = await httpServer(() => [500, {}, 'secret']);
    const secrets = (url) => `${url.replace('//', '//secret:secret@')}/secret?secret`;
    const urls = [hook.url, hook.url.replace('http', 'https'), `http://127.0.0.1:${await freePort()}`];
    const post = new Post(urls.map((url, i) => ({ url: secrets(url), name: `hook${i}` })));
    post.raise(alertOf('a'));
    await until('three failures', () => Object.values(post.metric('failed_total')).every(Boolean));
    await post.stop();
    expect(post.warnings.join() + readFileSync(`${post.db}.monitor`, 'latin1')).not.toMatch(/secret|127\.0/);
  });
});

describe('a flood', () => {
  it('sends the gravest first, drops the least grave, and keeps the ends that are owed', async () => {
    const hook = await httpServer();
    const post = new Post([{ url: hook.url }], { mostWaiting: 4 });
    await post.drained(alertOf('known', 'open', info));
    const noise = ['i1', 'i2', 'i3'].map((id) => alertOf(id, 'open', info));
    await post.drained(
      alertOf('c1'),
      alertOf('known', 'close', info),
      ...noise,
      alertOf('w', 'open', warning),
      alertOf('c2'),
    );
    await post.drained(alertOf('i1', 'close', info));
    expect(hook.heard()).toEqual(['known open', 'c1 open', 'c2 open', 'w open', 'known close']);
    expect(post.warnings).toEqual([
      'more than 4 alerts wait for the destination "webhook", so the least grave are dropped',
    ]);
  });

  it("goes at the service's pace", async () => {
    const hook = await httpServer();
    const post = new Post([{ to: 'slack', url: hook.url }]);
    const began = performance.now();
    await post.drained(...[...'abcd'].map((id) => alertOf(id)));
    expect(hook.requests[3].at - began).toBeGreaterThanOrEqual(1000);
  });
});

describe('an edit', () => {
  it('lets a renamed destination keep its alerts, also when two swap their names', async () => {
    const [one, two] = [await httpServer(), await httpServer(() => 503)];
    const named = (a, b) => [
      { url: one.url, urlEnv: 'ONE', name: a },
      { url: two.url, urlEnv: 'TWO', name: b },
    ];
    const post = new Post(named('x', 'y'));
    post.raise(alertOf('a'), alertOf('a', 'close'), alertOf('b'));
    await until('the first', () => post.metric('waiting').x === 0);
    post.configure(named('y', 'x'));
    two.answer = () => 200;
    await post.drained(alertOf('b', 'close'));
    expect([one.heard(), two.heard()]).toEqual(Array(2).fill(['a open', 'a close', 'b open', 'b close']));
    expect(post.warnings).toContain('the destination "x" is now called "y", and keeps its alerts');
  });

  it.each(['running', 'stopped'])('says what a destination loses that is removed from a %s monitor', async (state) => {
    const hook = await httpServer();
    const post = new Post([{ url: hook.url }]);
    await post.drained(alertOf('a'));
    hook.answer = () => 503;
    post.raise(alertOf('b'), alertOf('c'));
    if (state === 'stopped') await post.stop().then(() => post.start());
    post.configure([]);
    expect(post.warnings.at(-1)).toMatch(/"webhook" is no longer .* dropped: 2; .* hear of: 1$/);
    await post.stop();
    post.start();
    const count = (table) => post.journal.db.prepare(`SELECT count(*) FROM ${table}`).pluck().get();
    expect([count('outbox'), count('state')]).toEqual([0, 0]);
  });

  it('tells a new destination of what is open, once, and of an end that it missed', async () => {
    const hook = await httpServer();
    const post = new Post([]);
    post.raise(alertOf('a'), alertOf('b'), alertOf('b', 'close'));
    for (let i = 0; i < 2; i++) post.configure([{ url: hook.url }]);
    await post.drained();
    await post.stop();
    post.start();
    post.raise(alertOf('a', 'close'));
    post.configure([{ url: hook.url }]);
    await post.drained();
    expect(hook.heard()).toEqual(['a open', 'a close']);
  });
});

it.each([
  ['slack', undefined, /^the environment variable HOOK is not set; /],
  ['slack', ' ', /is not set/],
  ['slack', 'secret', /HOOK needs a URL that starts with https:/],
  ['email', 'https://secret', /starts with smtps:/],
  ['email', 'smtp://ana:secret%@127.0.0.1', /write % as %25/],
  ['email', 'smtp://ana:12/secret@127.0.0.1', /\/ as %2F/],
])('refuses %s with the URL %s, and does not quote it', (to, HOOK, message) => {
  const start = () => outletsOf([{ to, name: 'noc', urlEnv: 'HOOK' }], { HOOK });
  expect(start).toThrow(message);
  expect(start).not.toThrow(/secret/);
});
