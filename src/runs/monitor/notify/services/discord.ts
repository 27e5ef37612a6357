/** Discord's "Execute Webhook". */
import type { Channel, Notice } from '../channel.js';
import { post } from '../post.js';
import { codeBlock, details, headline, linkOf } from '../words.js';

const LONGEST_CONTENT = 2000;
const SUPPRESS_EMBEDS = 1 << 2;
/** A channel takes 30 messages a minute from webhooks. */
const PACE = { burst: 4, everyMs: 2400 };

function bodyOf(alert: Notice): object {
  const link = linkOf(alert);
  const framed = (text: string): string =>
    [`**${headline(alert)}**`, codeBlock(text), ...(link ? [`<${link}>`] : [])].join('\n');
  const content = framed(details(alert, LONGEST_CONTENT - framed('').length).join('\n'));
  return { content, allowed_mentions: { parse: [] }, flags: SUPPRESS_EMBEDS };
}

export function discord(given: URL): Channel {
  const url = new URL(given);
  // Otherwise Discord says yes to a message that it does not save.
  url.searchParams.set('wait', 'true');
  return { pace: PACE, send: ({ alert }, signal) => post(url, bodyOf(alert), signal) };
}
