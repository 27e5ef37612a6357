/** Plain text over SMTP. The mails of one alert are one thread (RFC 5322 §3.6.4). */
import { isIP } from 'node:net';
import { messageOf } from '../../../../base/errors.js';
import type { Destination } from '../../../../features/network/network.js';
import { withoutBrackets } from '../../../../sources/archive/proxy.js';
import { TRUST_ADVICE } from '../../../../sources/archive/transport.js';
import { isLoopback } from '../../../../sources/live/endpoint.js';
import { type Channel, type Message, Rejection } from '../channel.js';
import { details, headline, linkOf } from '../words.js';

type Mail = NonNullable<Destination['mail']>;

const LONGEST_DETAILS = 10_000;
/** Exchange Online takes 30 mails a minute. */
const PACE = { burst: 10, everyMs: 3000 };
const PORTS = { tls: 465, submission: 587, relay: 25 };
const FIRST_PERMANENT_CODE = 500;
/** A line of a header should not pass 78 characters, and an id cannot be folded. */
const ID_LENGTH = 32;

/** The URL's query is not read: nodemailer would take options from it, and some turn TLS off. */
function serverOf({ protocol, hostname, port, username, password }: URL): object {
  const name = withoutBrackets(hostname).toLowerCase();
  const host = name === 'localhost' ? '127.0.0.1' : name;
  const secure = protocol === 'smtps:';
  const isLocal = isIP(host) !== 0 && isLoopback(host);
  const hasLogin = username !== '' || password !== '';
  return {
    host,
    servername: isIP(name) ? undefined : name,
    port: Number(port) || (secure ? PORTS.tls : hasLogin ? PORTS.submission : PORTS.relay),
    secure,
    requireTLS: hasLogin && !isLocal,
    // A mail server on this machine seldom has a certificate that can be checked.
    ignoreTLS: isLocal,
    auth: hasLogin ? { user: decodeURIComponent(username), pass: decodeURIComponent(password) } : undefined,
  };
}

function mailOf({ alert, key, earlier }: Message, { from, recipients }: Mail): object {
  const domain = /@([\w.-]+)>?$/.exec(from)?.[1] ?? 'bgptrace.invalid';
  const idOf = (hash: string): string => `<${hash.slice(0, ID_LENGTH)}@${domain}>`;
  const [text, ...facts] = details(alert, LONGEST_DETAILS);
  const first = earlier && idOf(earlier.firstKey);
  return {
    from,
    to: recipients,
    subject: `[bgptrace] ${headline(alert)}`,
    text: [text, '', ...facts, linkOf(alert) ?? ''].join('\n'),
    messageId: idOf(key),
    inReplyTo: first,
    references: first,
    // RFC 3834: no "out of office" in reply.
    headers: { 'Auto-Submitted': 'auto-generated' },
  };
}

function explained(error: unknown): unknown {
  const { code, command, responseCode } = error as { code?: string; command?: string; responseCode?: number };
  const answer = responseCode ? `SMTP status ${responseCode}` : 'no SMTP status';
  if (code === 'EAUTH') return new Rejection(`${answer}: the user or the password was not accepted`, false);
  if (code === 'ETLS' && responseCode)
    return new Rejection(`${answer} to STARTTLS, and no password is sent without TLS; try smtps://`, false);
  if (code === 'EPROTOCOL') return new Rejection('the answer is not SMTP; check the port', false);
  // nodemailer replaces the code of a TLS error with its own, so only the words tell.
  if (!responseCode && /wrong version number/.test(messageOf(error)))
    return new Rejection('this port does not start with TLS; try smtp://', false);
  if (!responseCode && /self.signed|issuer|unable to verify/.test(messageOf(error)))
    return new Rejection(`the certificate is not trusted; ${TRUST_ADVICE}`, false);
  if (!responseCode) return error;
  const subject = { 'MAIL FROM': ' for the sender', 'RCPT TO': ' for the recipients' }[command ?? ''] ?? '';
  return new Rejection(answer + subject, code === 'EMESSAGE' && responseCode >= FIRST_PERMANENT_CODE);
}

export function email(url: URL, { mail = { from: '', recipients: [] } }: Destination): Channel {
  const server = serverOf(url);
  return {
    pace: PACE,
    async send(message, signal) {
      const { createTransport } = await import('nodemailer');
      try {
        const { rejected } = await createTransport(server).sendMail({ ...mailOf(message, mail), signal });
        return rejected.length > 0 ? `the server took no mail for ${rejected.join(', ')}` : undefined;
      } catch (error) {
        throw explained(error);
      }
    },
  };
}
