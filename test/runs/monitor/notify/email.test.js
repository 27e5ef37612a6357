import { expect, it } from 'vitest';
import { until } from '../../../support/daemons.js';
import { alertOf, MAIL, Post, smtpServer } from './rig.js';

const to = (url, mail = MAIL) => [{ to: 'email', url, mail }];
const refusal = (responseCode) => Object.assign(new Error('no'), { responseCode });

it('mails an alert and its end as one thread, across a restart', async () => {
  const { port, mails, logins } = await smtpServer();
  const destinations = to(`smtp://ana%40example.net:p%2Fw@localhost:${port}`);
  const post = new Post(destinations);
  await post.drained(
    alertOf('a', 'open', { text: 'Customers\r\nBcc: x@example.org\r\n.\r\n<b>' }),
    alertOf('a', 'update'),
  );
  await post.stop();
  post.start(destinations);
  await post.drained(alertOf('a', 'close'));
  const [open, , close] = mails;
  expect(mails.map(({ headers }) => headers.Subject)).toEqual(
    ['CRITICAL', 'STILL CRITICAL', 'OVER'].map((word) => `[bgptrace] ${word}: wrong origin, 198.51.100.0/24`),
  );
  const first = open.headers['Message-ID'];
  expect(first).toMatch(/^<\w+@example\.net>$/);
  expect(new Set(mails.map(({ headers }) => headers['Message-ID'])).size).toBe(3);
  expect(close.headers).toMatchObject({ 'In-Reply-To': first, References: first, 'Auto-Submitted': 'auto-generated' });
  expect(open).toMatchObject({ to: MAIL.recipients, headers: { 'Content-Type': 'text/plain; charset=utf-8' } });
  expect(open.body).toMatch(/^Customers Bcc: x@example.org \. <b>\r\n/);
  expect(logins[0]).toMatchObject({ username: 'ana@example.net', password: 'p/w' });
});

it('sends a mail again under the same Message-ID, after a delay and after a stop with no answer', async () => {
  const smtp = await smtpServer();
  smtp.answer = (done) => [() => done(refusal(451)), () => {}, done][smtp.mails.length - 1]();
  const destinations = to(`smtp://127.0.0.1:${smtp.port}`);
  const post = new Post(destinations);
  post.raise(alertOf('a'));
  await until('the second try', () => smtp.mails.length === 2);
  await post.stop();
  post.start(destinations);
  await post.drained();
  expect(smtp.mails.map(({ headers }) => headers['Message-ID'])).toEqual(
    Array(3).fill(smtp.mails[0].headers['Message-ID']),
  );
});

it('sends no password without TLS to what it does not know for loopback', async () => {
  const { port, logins } = await smtpServer();
  const post = new Post(to(`smtp://ana:secret@[::ffff:127.0.0.1]:${port}?requireTLS=false&ignoreTLS=true`));
  post.raise(alertOf('a'));
  expect(await until('the failure', () => post.warnings[0])).toMatch(/no password is sent without TLS/);
  expect(logins).toEqual([]);
});

it('keeps a mail whose password is wrong, and does not quote the server', async () => {
  const { port } = await smtpServer();
  const post = new Post(to(`smtp://ana:wrong-secret@127.0.0.1:${port}`));
  post.raise(alertOf('a'));
  expect(await until('the failure', () => post.warnings[0])).toMatch(
    /\(SMTP status 535: the user or the password was not accepted\)/,
  );
  expect(post.metric('waiting')).toEqual({ email: 1 });
});

it('names a recipient that is refused, and mails the others once', async () => {
  const { port, mails } = await smtpServer({
    onRcptTo: ({ address }, _, done) => done(address[0] === 'x' ? refusal(550) : null),
  });
  const post = new Post(to(`smtp://127.0.0.1:${port}`, { ...MAIL, recipients: ['x@example.net', 'noc@example.net'] }));
  await post.drained(alertOf('a'));
  expect(mails.map((mail) => mail.to)).toEqual([['noc@example.net']]);
  expect(post.warnings).toEqual(['at the destination "email", the server took no mail for x@example.net']);
});
