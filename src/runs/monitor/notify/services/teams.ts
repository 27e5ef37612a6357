/** An Adaptive Card, for a workflow that starts "when a Teams webhook request is received". */
import { type Channel, type Notice, severityOf } from '../channel.js';
import { post } from '../post.js';
import { details, headline, linkOf } from '../words.js';

/** A message may have 28 KB, and an escaped character takes six bytes. */
const LONGEST_DETAILS = 3000;
/** A workflow may post 25 cards in five minutes. It answers before it posts, so we would not hear of a refusal. */
const PACE = { burst: 5, everyMs: 15_000 };
const COLORS = { info: 'default', warning: 'warning', critical: 'attention' };

/** Unlike a TextBlock, a TextRun is not read as Markdown. It still has functions such as `{{DATE()}}`. */
const paragraph = (text: string, style = {}): object => ({
  type: 'RichTextBlock',
  inlines: [{ type: 'TextRun', text: text.replace(/\{(?=\{)/g, '{ '), ...style }],
});

function bodyOf(alert: Notice): object {
  const url = linkOf(alert);
  const color = alert.state === 'close' ? 'good' : COLORS[severityOf(alert)];
  const content = {
    $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
    type: 'AdaptiveCard',
    version: '1.2',
    body: [
      paragraph(headline(alert), { weight: 'bolder', size: 'medium', color }),
      ...details(alert, LONGEST_DETAILS).map((line) => paragraph(line)),
    ],
    actions: url ? [{ type: 'Action.OpenUrl', title: 'Open in bgptrace', url }] : [],
  };
  const card = { contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content };
  return { type: 'message', attachments: [card] };
}

/** The older connectors answer 200 even when they fail. */
function statusIn(text: string): number | undefined {
  const found = /returned HTTP error (\d{3})/.exec(text);
  return found ? Number(found[1]) : undefined;
}

export const teams = (url: URL): Channel => ({
  pace: PACE,
  send: ({ alert }, signal) => post(url, bodyOf(alert), signal, { statusIn }),
});
