/** Incidents as lines for a terminal. */
import chalk from 'chalk';
import { type AsNames, namedAs } from '../../output/as-names.js';
import { counted, formatCount, printable } from '../../output/cells.js';
import { commandLines, continued } from '../../output/terminal/lines.js';
import { wrapped } from '../../output/text-width.js';
import { stamp } from '../../output/words.js';
import type { Database } from '../../store/database.js';
import { peersAt } from '../history/story/names.js';
import type { SideOverrides } from '../side/side-files.js';
import { type Incident, leading } from './incident.js';
import { blindSpots, farOffSentences, lookedFor, timeNotKnown } from './limits.js';
import { type IncidentFilters, storedIncidents } from './stored.js';
import { proofCommand, TITLES, unlistedBecause, unlistedEvents, whenOf } from './words.js';

export interface Look {
  width: number;
  /** What a suggested command needs to find this database. */
  suffix: string;
  asNames?: AsNames;
  /** For the summary, which judges the incidents itself. */
  overrides?: SideOverrides;
}

const INDENT = '  ';
const IN_SUMMARY = 3;
const MOST_NAMED = 10;

/** Text under a label, or under blanks as wide. */
function hanging(label: string, text: string, width: number): string[] {
  return wrapped(printable(text), width - label.length).map(
    (line, i) => (i === 0 ? label : ' '.repeat(label.length)) + line,
  );
}

/** A heading and the evidence. */
export function incidentLines(incident: Incident, width: number): string[] {
  const { id, kind, score, evidence, listed } = incident;
  const title = TITLES[kind];
  const heading = hanging(`${id}  `, `${title} (${score}), ${whenOf(incident)}`, width);
  const because = unlistedBecause(incident);
  return [
    ...heading.map((line) => line.replace(title, listed ? chalk.bold.red(title) : chalk.bold(title))),
    ...hanging(INDENT, evidence, width),
    ...(because === null
      ? []
      : hanging(INDENT, `Not listed by default: ${because}`, width).map((line) => chalk.dim(line))),
  ];
}

function someOf(items: string[], count = items.length): string {
  const more = count - Math.min(items.length, MOST_NAMED);
  return items.slice(0, MOST_NAMED).join(', ') + (more > 0 ? ` and ${formatCount(more)} more` : '');
}

/** One incident in full. `lack` says why the command that proves it would not work. */
export function detailLines(incident: Incident, { width, suffix, asNames }: Look, lack: string | undefined): string[] {
  const { suspect, victims, end, prefix, asPath, reasons, kind } = incident;
  const as = (asn: number): string => `AS${namedAs(asn, asNames)}`;
  const facts = [
    ['Start', `${stamp(incident.start)} UTC`],
    ['End', end === null ? `not seen; followed until ${stamp(incident.seenUntil)} UTC` : `${stamp(end)} UTC`],
    ['Suspect', suspect === null ? '' : as(suspect)],
    [kind === 'leak' ? 'Origins' : 'Victims', someOf(victims.slice(0, MOST_NAMED).map(as), incident.victimCount)],
    [
      'Prefixes',
      someOf(
        [
          prefix,
          ...incident
            .prefixes()
            .slice(0, MOST_NAMED)
            .filter((one) => one !== prefix),
        ],
        incident.prefixCount,
      ),
    ],
    ['AS path', asPath ?? ''],
    ['Seen by', peersAt(incident.peers, incident.collectors, MOST_NAMED)],
  ].filter(([, value]) => value !== '');
  const points = (value: number): string => `${INDENT}${(value > 0 ? `+${value}` : String(value)).padStart(4)}  `;
  const proof = lack
    ? hanging('', lack, width)
    : [
        chalk.bold('Watch the paths change, on a page'),
        ...continued(`bgptrace incidents ${incident.id} --format html${suffix}`, width),
        '',
        chalk.bold('See the routes'),
        ...continued(proofCommand(incident) + suffix, width),
      ];
  return [
    ...incidentLines(incident, width),
    '',
    ...facts.flatMap(([name, value]) => hanging(`${INDENT}${name.padEnd(11)}`, value, width)),
    '',
    chalk.bold(`Score ${incident.score}`),
    ...reasons.flatMap(({ name, points: value, text }) => hanging(points(value), `${name}: ${text}`, width)),
    '',
    ...proof,
  ];
}

/** The opening lines of the summary: the gravest incidents, or what was looked for in vain. */
export function summaryLines(db: Database, filters: IncidentFilters, { width, suffix, overrides }: Look): string[] {
  const every = storedIncidents(db, { ...filters, all: true }, overrides);
  const incidents = every.filter(({ listed }) => listed);
  if (incidents.length === 0) {
    const hidden = every.length > 0 ? [`\`bgptrace incidents --all\` shows ${unlistedEvents(every.length)}.`] : [];
    const notes = [lookedFor(db), ...hidden, ...blindSpots(db, filters)];
    return [chalk.bold('No incident was found'), ...hanging(INDENT, notes.join(' '), width)];
  }
  const count = counted(incidents.length, 'possible incident');
  const next: [command: string, what: string] =
    incidents.length > 1
      ? [`bgptrace incidents${suffix}`, 'all of them']
      : [`bgptrace incidents ${incidents[0].id}${suffix}`, 'the incident in full'];
  return [
    chalk.bold(incidents.length > IN_SUMMARY ? `The gravest of ${count}` : count),
    ...leading(incidents, IN_SUMMARY).flatMap((incident) => incidentLines(incident, width)),
    ...[...timeNotKnown(db, filters), ...farOffSentences(db, incidents, overrides)].flatMap((sentence) =>
      wrapped(printable(sentence), width),
    ),
    ...commandLines([next], width),
  ];
}
