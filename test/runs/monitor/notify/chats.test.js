/** These services cannot be run here. The schemas hold the fields that we use, with the limits in each one's documentation. */
import fc from 'fast-check';
import * as v from 'valibot';
import { expect, it } from 'vitest';
import { outletOf } from '../../../../src/runs/monitor/notify/outlets.js';
import { alertOf, httpServer } from './rig.js';

const text = (longest) => v.pipe(v.string(), v.minLength(1), v.maxLength(longest));
const typed = (type, fields) => v.strictObject({ type: v.literal(type), ...fields });
const plain = (longest) => typed('plain_text', { text: text(longest), emoji: v.literal(false) });
const LINK = /^https:\/\/bgp\.example\.net\/[\w%/?=&;.-]*$/;

/** Block Kit's header, section and text object. Mattermost takes 16,383 characters of `text`, and Slack splits it at 4,000. */
const SLACK = v.strictObject({
  text: text(4000),
  blocks: v.pipe(
    v.array(
      v.union([
        typed('header', { text: plain(150) }),
        typed('section', { text: plain(3000) }),
        typed('section', {
          text: typed('mrkdwn', {
            text: v.pipe(text(3000), v.regex(/^<[^<>|]+\|[\w ]+>$/)),
            verbatim: v.literal(true),
          }),
        }),
      ]),
    ),
    v.maxLength(50),
  ),
  unfurl_links: v.literal(false),
  unfurl_media: v.literal(false),
});
/** Execute Webhook. */
const DISCORD = v.strictObject({
  content: text(2000),
  allowed_mentions: v.strictObject({ parse: v.strictTuple([]) }),
  flags: v.literal(4),
});
/** Adaptive Cards 1.2, in the envelope of a Teams webhook. */
const RUN = typed('TextRun', {
  text: v.pipe(v.string(), v.excludes('{{')),
  weight: v.optional(v.picklist(['default', 'lighter', 'bolder'])),
  size: v.optional(v.picklist(['default', 'small', 'medium', 'large', 'extraLarge'])),
  color: v.optional(v.picklist(['default', 'dark', 'light', 'accent', 'good', 'warning', 'attention'])),
});
const CARD = typed('AdaptiveCard', {
  $schema: v.literal('http://adaptivecards.io/schemas/adaptive-card.json'),
  version: v.literal('1.2'),
  body: v.array(typed('RichTextBlock', { inlines: v.array(RUN) })),
  actions: v.array(typed('Action.OpenUrl', { title: v.string(), url: v.pipe(v.string(), v.regex(LINK)) })),
});
const TEAMS = typed('message', {
  attachments: v.strictTuple([
    v.strictObject({
      contentType: v.literal('application/vnd.microsoft.card.adaptive'),
      contentUrl: v.null(),
      content: CARD,
    }),
  ]),
});

const MARKUP = [
  '<!channel>',
  '<@U1>',
  '@everyone',
  '[x](https://x.example)',
  '```',
  '`',
  '\n# ',
  '\r',
  '&',
  '{{{DATE(0)}}',
  '\u202e',
  '😀',
  '漢',
  '"',
];
const anyText = fc
  .tuple(fc.array(fc.constantFrom(...MARKUP), { minLength: 1 }), fc.constantFrom(1, 1, 5000))
  .map(([parts, times]) => parts.join('').repeat(times));
const anyAlert = fc
  .record({
    state: fc.constantFrom('open', 'update', 'close'),
    severity: fc.constantFrom('info', 'warning', 'critical', undefined),
    text: anyText,
    prefix: fc.constantFrom(null, '2001:db8::/32'),
    as_path: fc.constantFrom(null, '64496 {64497,64498}', '4200000000 '.repeat(900)),
    url: fc.option(
      fc
        .constantFrom('a?b=1&c=2', 'a|b>)`@all', 'a'.repeat(460), 'a'.repeat(3000))
        .map((path) => `https://ana:secret@bgp.example.net/${path}`),
    ),
  })
  .map((facts) => alertOf('a1', facts.state, facts));
const ALERTS = fc.sample(anyAlert, { seed: 1, numRuns: 60 });

async function requestsTo(to, alerts, answer) {
  const hook = await httpServer(answer);
  const { channel } = outletOf({ to, name: to, urlEnv: 'URL' }, { URL: `${hook.url}/hook?thread_id=7` });
  for (const alert of alerts) await channel.send({ alert, key: 'key' }, new AbortController().signal);
  for (const { text } of hook.requests) expect(text).not.toMatch(/secret|undefined|: null|\u202e|\\ud[89a-f]/);
  return hook.requests;
}

/** All that is not our own is in one block of code. Gives the link after it. */
function linkAfterCode(markdown) {
  const [before, code, after, ...more] = markdown.split('```');
  expect([before, code, more]).toEqual([
    expect.stringMatching(/^[\w *:,/.]+\n$/),
    expect.stringMatching(/^\n[^`]+Alert: a1\n$/),
    [],
  ]);
  return after.trim() || undefined;
}

it('writes for Slack and Mattermost', async () => {
  for (const { body } of await requestsTo('slack', ALERTS)) {
    v.parse(SLACK, body);
    const link = linkAfterCode(body.text);
    expect(link).toBe(body.blocks[2]?.text.text);
    if (link) expect(link.slice(1).split('|')[0]).toMatch(LINK);
    expect(body.text.replace(link, '') + body.blocks[1].text.text).not.toMatch(/[<>]|&(?!amp;|lt;|gt;)/);
  }
});

it('writes for Discord, and asks it to confirm', async () => {
  for (const { body, url } of await requestsTo('discord', ALERTS)) {
    v.parse(DISCORD, body);
    const link = linkAfterCode(body.content);
    if (link) expect(link.slice(1, -1)).toMatch(LINK);
    expect(url).toBe('/hook?thread_id=7&wait=true');
  }
});

it('writes for Teams', async () => {
  for (const { body, text } of await requestsTo('teams', ALERTS)) {
    v.parse(TEAMS, body);
    expect(text.replace(/[^ -~]/g, '\\u0000').length).toBeLessThan(28_000);
  }
});

it('finds the failure in a good answer from Teams', async () => {
  const answer = () => [200, {}, 'Microsoft Teams endpoint returned HTTP error 429 with ContextId 1'];
  await expect(requestsTo('teams', [alertOf('a')], answer)).rejects.toThrow('status 429');
});

it.each(['slack', 'discord', 'teams'])('says in %s what is wrong, where to look, and that it is over', async (to) => {
  const url = 'https://bgp.example.net/prefix/198.51.100.0/24';
  const [open, close] = await requestsTo(to, [alertOf('a', 'open', { url }), alertOf('a', 'close')]);
  for (const part of ['CRITICAL: wrong origin, 198.51.100.0/24', 'AS64511 announces', 'Path: 64496 64511', url])
    expect(open.text).toContain(part);
  expect(close.text).toMatch(/OVER: wrong origin.*It is over.*End: 2024-03-01T12:05:00Z/);
});
