/** Joins each destination with its secret. Nothing else holds a URL, and no message shows one. */
import { UsageError } from '../../../base/errors.js';
import type { Destination } from '../../../features/network/network.js';
import { printable } from '../../../output/cells.js';
import { proxyFor } from '../../../sources/archive/proxy.js';
import { transferErrorOf } from '../../../sources/archive/transport.js';
import { parseUrl } from '../../../sources/live/endpoint.js';
import { type Channel, Rejection } from './channel.js';
import { alertmanager } from './services/alertmanager.js';
import { discord } from './services/discord.js';
import { email } from './services/email.js';
import { slack } from './services/slack.js';
import { teams } from './services/teams.js';
import { webhook } from './services/webhook.js';

export interface Outlet {
  /** What messages call it. */
  title: string;
  channel: Channel;
  timeoutMs: number;
  /** Takes what is secret out of the words of an error. */
  censor(text: string): string;
}

export interface NamedOutlet extends Outlet {
  destination: Destination;
}

const CHANNELS: Record<Destination['to'], (url: URL, destination: Destination) => Channel> = {
  slack,
  discord,
  teams,
  alertmanager,
  email,
  webhook,
};
const HTTP_TIMEOUT_MS = 10_000;
/** Mail servers pause on purpose, and scan a mail before they answer. Giving up early would double it. */
const SMTP_TIMEOUT_MS = 60_000;

function urlOf({ to, name, urlEnv }: Destination, env: NodeJS.ProcessEnv): URL {
  const variable = `the environment variable ${urlEnv}`;
  const text = Object.hasOwn(env, urlEnv) ? env[urlEnv]?.trim() : undefined;
  if (!text)
    throw new UsageError(`${variable} is not set; start bgptrace with the URL of the destination "${name}" in it`);
  const url = parseUrl(text, variable, to === 'email' ? ['smtps', 'smtp'] : ['https', 'http']);
  if (!isWellFormed(url))
    throw new UsageError(
      `${variable} is not an address; in a password, write % as %25, / as %2F, ? as %3F and # as %23`,
    );
  if (url.protocol === 'https:') proxyFor(url);
  return url;
}

/** After a bare `/` in a password, the user's name would be taken for the host. */
function isWellFormed({ protocol, hostname, username, password, pathname, search, hash }: URL): boolean {
  try {
    decodeURIComponent(`${username}:${password}`);
  } catch {
    return false;
  }
  return hostname !== '' && !(protocol.startsWith('smtp') && (pathname + search + hash).includes('@'));
}

export function outletOf(destination: Destination, env = process.env): NamedOutlet {
  const url = urlOf(destination, env);
  return {
    destination,
    title: `the destination "${destination.name}"`,
    channel: CHANNELS[destination.to](url, destination),
    timeoutMs: destination.to === 'email' ? SMTP_TIMEOUT_MS : HTTP_TIMEOUT_MS,
    // Some services put the secret in the host's name.
    censor: (text) =>
      text.replace(/[\w.-]+/g, (word) => (word.replace(/\.$/, '') === url.hostname ? 'its host' : word)),
  };
}

/** Throws if a variable is missing or wrong. */
export const outletsOf = (destinations: Destination[], env = process.env): NamedOutlet[] =>
  destinations.map((destination) => outletOf(destination, env));

/** For `--webhook`. */
export const plainOutlet = (url: URL): Outlet => ({
  title: `the webhook at ${url.host}`,
  channel: webhook(url),
  timeoutMs: HTTP_TIMEOUT_MS,
  censor: (text) => text,
});

/** One try, within the outlet's time. Any failure is given back, in words that are safe to show. */
export async function attempt<T>(
  outlet: Outlet,
  work: (signal: AbortSignal) => Promise<T>,
  cutting?: AbortSignal,
): Promise<T | Rejection> {
  const ending = new AbortController();
  const end = (): void => ending.abort();
  const timer = setTimeout(end, outlet.timeoutMs);
  cutting?.addEventListener('abort', end);
  try {
    return await work(ending.signal);
  } catch (error) {
    if (error instanceof Rejection) return error;
    if (ending.signal.aborted) return new Rejection(`no answer in ${outlet.timeoutMs / 1000} s`, false);
    return new Rejection(printable(outlet.censor(transferErrorOf(error).message)), false);
  } finally {
    clearTimeout(timer);
    cutting?.removeEventListener('abort', end);
  }
}
