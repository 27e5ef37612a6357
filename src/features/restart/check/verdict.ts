// The answer in words.
import { groupBy } from '../../../base/grouping.js';
import { counted, formatCount } from '../../../output/cells.js';
import type { Finding } from '../../../output/page/model.js';
import { listOf, sentences } from '../../../output/words.js';
import { groupWords } from '../model/groups.js';
import { isIbb, type Scheme } from '../model/schemes.js';
import { type Check, type CountedPhase, type Course, costliest, coursesOf, losesTraffic, outcomesOf } from './check.js';

/** More restarting routers than this are counted, not named. */
const MOST_NAMED = 4;

const seconds = (time: number): string => `${time}s`;

export function restartersOf({ network, restarting }: Check): string {
  if (restarting.length > MOST_NAMED) return counted(restarting.length, 'router');
  return listOf(restarting.map((router) => network.names[router]));
}

/** What was asked, as a sentence. */
export function questionOf(check: Check): string {
  const { restarting, changes, timers } = check;
  const restart = `${restartersOf(check)} ${restarting.length > 1 ? 'restart' : 'restarts'} for ${seconds(timers.downtime)}`;
  if (changes[0].name === null) return `${restart}, and nothing else changes.`;
  const story =
    changes.length > 1 ? `one of ${formatCount(changes.length)} possible failures happens` : changes[0].story;
  return `${restart}. After ${seconds(timers.changeAt)}, ${story}.`;
}

export function lossesOf({ counts: { looped, dropped } }: CountedPhase): string {
  const losses = [
    looped > 0 && counted(looped, 'pair loops', 'pairs loop'),
    dropped > 0 && counted(dropped, 'pair is dropped', 'pairs are dropped'),
  ];
  return listOf(losses.filter((loss) => loss !== false));
}

/** What is lost and when. Phases that follow each other and lose as much are told as one. */
function storyOf(phases: CountedPhase[]): string {
  const spells: { losses: string; start: number; end: number }[] = [];
  for (const phase of phases) {
    const last = spells.at(-1);
    if (last?.losses === lossesOf(phase)) last.end = phase.end;
    else spells.push({ losses: lossesOf(phase), start: phase.start, end: phase.end });
  }
  return spells
    .filter(({ losses }) => losses !== '')
    .map(({ losses, start, end }) => `${losses} from ${seconds(start)} to ${seconds(end)}`)
    .join(', then ');
}

function shareOf({ changes }: Check, count: number): string {
  return `${count < changes.length ? `${formatCount(count)} of the` : 'all'} ${formatCount(changes.length)} failures`;
}

/** Empty if nothing is lost. */
function lossIn(check: Check, courses: Course[]): string {
  const losing = courses.filter(losesTraffic);
  if (losing.length === 0) return '';
  const { change, phases } = costliest(losing);
  if (check.changes.length === 1) return `${storyOf(phases)}.`;
  return `traffic is lost under ${shareOf(check, losing.length)}. At worst, when ${change.story}, ${storyOf(phases)}.`;
}

/** Empty if the scheme loses nothing, whatever the neighbours choose. */
function harmOf(check: Check, scheme: Scheme): string {
  const [dropped, held = dropped] = coursesOf(check, scheme).map((courses) => lossIn(check, courses));
  if (held === dropped) return dropped;
  const none = 'no traffic between other routers is lost.';
  return `if the neighbours hold the adjacency, ${held || none} If they drop it at the change, ${dropped || none} The standard allows both.`;
}

/** Empty if every group keeps a router. That does not depend on the scheme. */
function groupHarmOf(check: Check): string {
  const harmful = outcomesOf(check, check.schemes[0]).filter(({ downGroups }) => downGroups.length > 0);
  if (harmful.length === 0) return '';
  const [{ change, downGroups }] = harmful;
  const isAlways = harmful.length === check.changes.length;
  return sentences(
    `${groupWords(check.network, downGroups)} must stay up and reachable, but none does${isAlways ? '' : ` when ${change.story}`}.`,
    !isAlways && harmful.length > 1 && `A group is down under ${shareOf(check, harmful.length)}.`,
  );
}

/** Safety is about other routers' traffic, so the restarting routers' own is worth a sentence. */
function assuranceOf(check: Check, safe: Scheme[]): string {
  const losing = safe.filter((scheme) =>
    coursesOf(check, scheme)
      .flat()
      .some(({ phases }) => phases.some(({ counts }) => counts.ownLost > 0)),
  );
  if (losing.length === 0) return 'no traffic is lost.';
  const which = losing.length < safe.length ? `With ${listOf(losing)}, traffic` : 'Traffic';
  return `no traffic between other routers is lost. ${which} to or from ${restartersOf(check)} ${check.changes.length > 1 ? 'can be' : 'is'} interrupted.`;
}

/** The safe ones of some schemes, then what the others lose. `kind` follows their names. */
function findingsOf(check: Check, schemes: Scheme[], kind: string, isGroupDown: boolean): Finding[] {
  const byHarm = groupBy(schemes, (scheme) => harmOf(check, scheme));
  const safe = isGroupDown ? [] : (byHarm.get('') ?? []);
  const findings: Finding[] = [];
  if (safe.length > 0)
    findings.push({ headline: `Safe with ${listOf(safe)}${kind}:`, detail: assuranceOf(check, safe) });
  for (const [detail, alike] of byHarm)
    if (detail) findings.push({ headline: `Not safe with ${listOf(alike)}${kind}:`, detail });
  return findings;
}

/** The schemes that can be deployed first, then research, and then what no scheme could save. */
export function verdictOf(check: Check): Finding[] {
  if (check.schemes.length === 0) return [];
  const groupHarm = groupHarmOf(check);
  const [deployable, research] = [false, true].map((wanted) =>
    check.schemes.filter((scheme) => isIbb(scheme) === wanted),
  );
  const isHarmful = (scheme: Scheme): boolean => harmOf(check, scheme) !== '';
  const findings: Finding[] = [];
  if (groupHarm) findings.push({ headline: 'Not safe with any scheme:', detail: groupHarm });
  else if (check.schemes.length > 1 && check.schemes.every(isHarmful))
    findings.push({ headline: 'None of these schemes is safe.', detail: '' });
  else if (deployable.length > 1 && deployable.every(isHarmful))
    findings.push({ headline: 'None of these schemes that routers have is safe.', detail: '' });
  findings.push(
    ...findingsOf(check, deployable, '', groupHarm !== ''),
    ...findingsOf(check, research, ' (research)', groupHarm !== ''),
  );

  const cutOff = outcomesOf(check, check.schemes[0]).map(({ phases }) => phases[phases.length - 1].counts.partitioned);
  const most = cutOff.reduce((a, b) => Math.max(a, b), 0);
  if (most > 0) {
    const pairs = `${cutOff.length > 1 ? 'up to ' : ''}${counted(most, 'pair has', 'pairs have')}`;
    findings.push({
      headline: 'Partitioned:',
      detail: `${pairs} no path even without the restart, which is not counted as a loss.`,
    });
  }
  return findings;
}
