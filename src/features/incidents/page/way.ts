/** Which of a hijacker's upstreams let the routes out, and whether it lost them. */
import { sentences } from '../../../output/words.js';
import { someOf } from '../../history/notes.js';
import { clockOf, type NameOf } from '../../history/story/turn-words.js';
import { UpstreamWatch } from '../../history/story/upstreams.js';
import { neighbourOf, SETTLING } from '../../history/views/neighbour-uses.js';
import { stretchesByPrefix } from '../../history/views/stretches.js';
import { Subject } from '../../history/views/subject.js';
import { parseHistoryTarget } from '../../history/views/target.js';
import type { Incident } from '../incident.js';

const UPSTREAMS_NAMED = 3;
/** The routes of a larger suspect take too long to read for one sentence. */
const MOST_PREFIXES = 1000;

/** The upstreams that the suspect lost as the hijack ended. */
function lossesOf({ history, filters }: Subject, incident: Incident, asns: number[], nameOf: NameOf): string[] {
  const { suspect, start, end } = incident;
  // A scoped history lacks the suspect's own prefixes.
  if (end === null || history.scope) return [];
  const taken = new Set(incident.prefixes());
  const own = new Subject(history, { target: parseHistoryTarget(`AS${suspect}`), exact: true, filters });
  if (own.prefixes.length > MOST_PREFIXES) return [];
  const watch = new UpstreamWatch(own);
  for (const group of stretchesByPrefix(own)) watch.add(group);
  return (
    watch
      .finish()
      .changes.filter(({ kind, isMinor, upstream }) => kind === 'went' && !isMinor && asns.includes(upstream.asn))
      // The going of the hijacked prefixes alone is told already.
      .filter(({ time, prefixes }) => Math.abs(time - end) < SETTLING && prefixes.some(({ text }) => !taken.has(text)))
      .map(
        ({ time, upstream }) =>
          `By ${clockOf(time, start)}, AS${suspect} had lost the upstream ${nameOf(upstream.asn)} at nearly all peers.`,
      )
  );
}

/** `drawn` has the routes of the incident's gravest prefix. */
export function wayOf(drawn: Subject, incident: Incident, nameOf: NameOf): string | false {
  const { kind, suspect, prefix, start, seenUntil } = incident;
  if (kind !== 'hijack' || suspect === null || incident.victims.includes(suspect)) return false;
  const found = new Set<number>();
  for (const group of stretchesByPrefix(drawn))
    for (const one of group.prefix.text === prefix ? group.stretches : [])
      if (one.entry.originAsn === suspect && one.end >= start && one.start <= seenUntil)
        found.add(neighbourOf(one.entry, suspect));
  // A suspect that is a peer needs no upstream to be seen.
  const asns = [...found].filter((asn) => asn !== 0).sort((a, b) => a - b);
  if (asns.length === 0) return false;
  const which = `Every path to ${prefix} from AS${suspect}${found.has(0) ? ', but for its own session,' : ''} came`;
  return sentences(
    `${which} through ${asns.length > 1 ? 'one of ' : ''}${someOf(asns.map(nameOf), UPSTREAMS_NAMED)}.`,
    ...lossesOf(drawn, incident, asns, nameOf),
  );
}
