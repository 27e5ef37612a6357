/** What was seen of a hijack or a forged path, in words. */

import { counted } from '../../../output/cells.js';
import { lengthOf, sentences, stamp } from '../../../output/words.js';
import type { Verdict } from '../incident.js';
import { SETTLED, SEVERAL } from '../measures.js';
import { has } from '../reasons.js';
import { type Blame, isPoisoning, newUpstream } from './blame.js';
import type { Court } from './court.js';
import { beyondOf } from './forged-path-reasons.js';
import { seenBy } from './reach.js';
import { answerOf, answerTime, isBroken, ownerAge, type RouteCase, secondsHeld } from './route-case.js';
import { scopeSentences } from './scoped.js';

export type JudgedRoute = RouteCase & Verdict & { blame: Blame };

function claimWords(one: JudgedRoute, { as }: Court): string {
  const { lead, hops, blame } = one;
  const { prefix, owner_prefix, owner_asn: owner } = lead;
  const { asn, upstream, suspect } = blame;
  if (owner === null) return `${as(asn)} announced ${prefix}, which no route covered.`;
  const what = `${prefix}, ${owner_prefix === prefix ? 'a prefix' : `inside ${owner_prefix}`} of ${as(owner)}`;
  if (isPoisoning(blame)) return `${as(owner)} announced ${prefix} with ${as(asn)} between two copies of itself.`;
  if (lead.kind === 'forged_path') {
    if (upstream === undefined)
      return `${as(asn)} passed on ${what}, over a link to ${as(beyondOf(one))} that is not a usual one.`;
    const links = `${upstream} ${asn} ${beyondOf(one)}`;
    if (suspect === null)
      return `${what}, came over several unusual links in a row, up to ${links}. The routes cannot tell which AS is at fault.`;
    return `${as(upstream)} passed on ${what}, with a path through ${links}, of which neither link is a usual one.`;
  }
  if (upstream !== undefined)
    return sentences(
      `${as(upstream)} passed on ${what}, with the origin ${as(asn)}, over a link to that AS that is not a usual one.`,
      suspect === null && 'The routes cannot tell which of the two is at fault.',
    );
  const had = owner_prefix === prefix ? 'had too' : `had announced ${owner_prefix}`;
  if (ownerAge(lead) < SETTLED && !has(one.reasons, 'owner_answered', 'rpki_invalid', 'owner_returning'))
    return `${as(asn)} announced ${prefix}, and ${as(owner)} ${had}${has(one.reasons, 'listed_owner') ? '' : '; the data does not show which owns it'}.`;
  const last = hops.at(-1) ?? asn;
  if (asn === owner)
    return `${as(asn)} announced its own ${prefix}, with ${last === asn ? 'an AS_SET' : as(last)} behind it.`;
  return `${as(asn)} announced ${what}${last === asn ? '' : `, with ${as(last)} behind it`}.`;
}

function breakWords(one: RouteCase, hasOthers: boolean): string | undefined {
  if (!isBroken(one)) return undefined;
  const seconds = secondsHeld(one);
  const isAtOne = one.rows.every(({ collector }) => collector === one.lead.collector);
  const held = isAtOne ? 'was there for' : 'no collector had it for more than';
  const total = seconds === undefined ? '' : `, and ${held} ${lengthOf(seconds)} in all`;
  return `${hasOthers ? `For ${one.lead.prefix}, it` : 'It'} went and came back in between${total}.`;
}

/** `members` has the gravest first. */
export function routeEvidence(members: JudgedRoute[], victims: number[], court: Court): string {
  const [gravest] = members;
  const { lead, blame, reasons } = gravest;
  const { as } = court;
  const answered = answerTime(gravest);
  const ofOthers = victims.length > 1 ? `, of ${counted(victims.length, 'AS', 'ASes')} in all` : '';
  const isAlike = members.every(({ reach }) => seenBy(reach) === seenBy(gravest.reach));
  // A forged path names innocent ASes, so the AS before the suspect is named too if that link is new everywhere.
  const upstream = blame.suspect === blame.asn ? newUpstream(gravest, blame.asn) : undefined;
  const isMove =
    gravest.explained === null && gravest.end === null && lead.kind !== 'forged_path' && lead.owner_asn !== null;
  return sentences(
    claimWords(gravest, court),
    members.length > 1 &&
      `It did the same with ${counted(members.length - 1, 'more prefix', 'more prefixes')}${court.scope ? ' within the scope' : ''}${ofOthers}.`,
    upstream !== undefined && `It came through ${as(upstream)}, whose link to ${as(blame.asn)} is new.`,
    `${seenBy(gravest.reach)} saw ${members.length === 1 ? 'it' : isAlike ? 'each prefix' : lead.prefix}.`,
    answered !== undefined &&
      `The owner answered at ${stamp(answered).slice(stamp(answered, 10) === stamp(gravest.start, 10) ? 11 : 0)} with ${answerOf(gravest)}.`,
    gravest.cause === null && reasons.find(({ name }) => name === 'typing_mistake')?.text,
    breakWords(gravest, members.length > 1),
    isMove && victims.length < SEVERAL && answered === undefined && 'It had not ended, so it may be a move.',
    ...scopeSentences(gravest, blame.asn, court),
  );
}
