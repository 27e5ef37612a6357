/**
 * An incoming webhook of Slack or Mattermost. Slack shows the blocks, and takes `text` for its notification.
 * Mattermost shows only `text`, and always reads it as Markdown.
 */
import type { Channel, Notice } from '../channel.js';
import { post } from '../post.js';
import { codeBlock, details, headline, linkOf } from '../words.js';

const LONGEST_SECTION = 3000;
/** Slack allows one message a second, and short bursts. */
const PACE = { burst: 3, everyMs: 1000 };

const escaped = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
const plain = (text: string): object => ({ type: 'plain_text', text, emoji: false });

/** Escaping makes a text longer, and a cut must not split an escape. */
function fitted(alert: Notice, longest = LONGEST_SECTION): string {
  const text = escaped(details(alert, longest).join('\n'));
  return text.length <= LONGEST_SECTION ? text : fitted(alert, Math.floor((longest * LONGEST_SECTION) / text.length));
}

function bodyOf(alert: Notice): object {
  const [title, text, url] = [headline(alert), fitted(alert), linkOf(alert)];
  const links = url ? [`<${escaped(url)}|Open in bgptrace>`] : [];
  return {
    text: [title, codeBlock(text), ...links].join('\n'),
    blocks: [
      { type: 'header', text: plain(title) },
      { type: 'section', text: plain(text) },
      ...links.map((link) => ({ type: 'section', text: { type: 'mrkdwn', text: link, verbatim: true } })),
    ],
    unfurl_links: false,
    unfurl_media: false,
  };
}

export const slack = (url: URL): Channel => ({
  pace: PACE,
  send: ({ alert }, signal) => post(url, bodyOf(alert), signal),
});
