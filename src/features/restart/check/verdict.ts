// The answer in words.
import { groupBy } from '../../../base/grouping.js';
import { counted, formatCount } from '../../../output/cells.js';
import type { Finding } from '../../../output/page/model.js';
import { listOf } from '../../../output/words.js';
import type { Scheme } from '../model/schemes.js';
import { type Check, type CountedPhase, costliest, isUnsafe, outcomesOf } from './check.js';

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
function courseOf(phases: CountedPhase[]): string {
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

/** Empty if the scheme is safe. */
function harmOf(check: Check, scheme: Scheme): string {
  const unsafe = outcomesOf(check, scheme).filter(isUnsafe);
  if (unsafe.length === 0) return '';
  const { change, phases } = costliest(unsafe);
  if (check.changes.length === 1) return `${courseOf(phases)}.`;
  const share = `${unsafe.length < check.changes.length ? `${formatCount(unsafe.length)} of the` : 'all'} ${formatCount(check.changes.length)} failures`;
  return `traffic is lost under ${share}. At worst, when ${change.story}, ${courseOf(phases)}.`;
}

/** Safety is about other routers' traffic, so the restarting routers' own is worth a sentence. */
function assuranceOf(check: Check, safe: Scheme[]): string {
  const losing = safe.filter((scheme) =>
    outcomesOf(check, scheme).some(({ phases }) => phases.some(({ counts }) => counts.ownLost > 0)),
  );
  if (losing.length === 0) return 'no traffic is lost.';
  const which = losing.length < safe.length ? `With ${listOf(losing)}, traffic` : 'Traffic';
  return `no traffic between other routers is lost. ${which} to or from ${restartersOf(check)} ${check.changes.length > 1 ? 'can be' : 'is'} interrupted.`;
}

/** The safe schemes first, then what the others lose, and then what no scheme could save. */
export function verdictOf(check: Check): Finding[] {
  const byHarm = groupBy(check.schemes, (scheme) => harmOf(check, scheme));
  const safe = byHarm.get('') ?? [];
  const findings: Finding[] = [];
  if (safe.length > 0) findings.push({ headline: `Safe with ${listOf(safe)}:`, detail: assuranceOf(check, safe) });
  else if (check.schemes.length > 1) findings.push({ headline: 'None of these schemes is safe.', detail: '' });
  for (const [detail, schemes] of byHarm)
    if (detail) findings.push({ headline: `Not safe with ${listOf(schemes)}:`, detail });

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
