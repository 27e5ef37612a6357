// The answer in words.
import { groupBy, sum } from '../../../base/grouping.js';
import { counted, formatCount } from '../../../output/cells.js';
import type { Finding } from '../../../output/page/model.js';
import { listOf } from '../../../output/words.js';
import type { Phase, Scheme } from '../model/schemes.js';
import { type Check, type CountedPhase, costliest, isUnsafe, lostPairs, outcomesOf, worstOf } from './check.js';

/** More restarting routers than this are counted, not named. */
const MOST_NAMED = 4;

export const seconds = (time: number): string => `${formatCount(time)} s`;
export const spanOf = ({ start, end }: Phase): string => `from ${seconds(start)} to ${seconds(end)}`;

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
    changes.length > 1
      ? `one of ${formatCount(changes.length)} failures happens, each tried in turn`
      : changes[0].story;
  return `${restart}. After ${seconds(timers.changeAt)}, ${story}.`;
}

export function lossesOf({ counts: { looped, dropped } }: CountedPhase): string {
  const losses = [
    looped > 0 && counted(looped, 'pair loops', 'pairs loop'),
    dropped > 0 && counted(dropped, 'pair is dropped', 'pairs are dropped'),
  ];
  return listOf(losses.filter((loss) => loss !== false));
}

/** Empty if the scheme is safe. */
function harmOf(check: Check, scheme: Scheme): string {
  const unsafe = outcomesOf(check, scheme).filter(isUnsafe);
  if (unsafe.length === 0) return '';
  const { change, phases } = costliest(unsafe);
  const worst = worstOf(phases);
  const lossy = phases.filter((phase) => lostPairs(phase) > 0);
  const isSteady = lossy.every((phase) => lossesOf(phase) === lossesOf(worst));
  const time = seconds(sum(lossy, ({ start, end }) => end - start));
  const harm = `${isSteady ? '' : 'up to '}${lossesOf(worst)} for ${time}`;
  if (check.changes.length === 1) return `${harm}.`;
  const share = `${formatCount(unsafe.length)} of the ${formatCount(check.changes.length)} failures`;
  return `traffic is lost under ${share}. At worst, when ${change.story}, ${harm}.`;
}

/** The safe schemes first, then what the others lose, and then what no scheme could save. */
export function verdictOf(check: Check): Finding[] {
  const byHarm = groupBy(check.schemes, (scheme) => harmOf(check, scheme));
  const safe = byHarm.get('') ?? [];
  const findings: Finding[] = [];
  if (safe.length > 0)
    findings.push({ headline: `Safe with ${listOf(safe)}:`, detail: 'no traffic between other routers is lost.' });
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
