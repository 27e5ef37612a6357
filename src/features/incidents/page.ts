import { counted, formatCount } from '../../output/cells.js';
import { type Block, type Finding, type Grid, type Section, text } from '../../output/page/model.js';
import { sentences, stamp } from '../../output/words.js';
import type { Scope } from '../../query/page-scope.js';
import type { Incident } from './incident.js';
import { blindSpots, LOOKED_FOR } from './limits.js';
import { NO_SIDE_DATA } from './side/side-data.js';
import { storedIncidents } from './stored.js';
import { TITLES, whenOf } from './words.js';

const FINDINGS = 3;
const ROWS = 20;

function findingOf(incident: Incident, scope: Scope): Finding {
  const { kind, suspect, victims, prefix, prefixCount } = incident;
  const what = prefixCount === 1 ? prefix : counted(prefixCount, 'prefix', 'prefixes');
  const who = suspect === null ? `of ${scope.asName(victims[0])}` : `of ${what} by ${scope.asName(suspect)}`;
  return { headline: `${TITLES[kind]} ${who}, from ${whenOf(incident)}.`, detail: incident.evidence };
}

function gridOf(incidents: Incident[]): Grid {
  return {
    columns: [
      { label: 'Id', kind: 'name' },
      { label: 'Kind', kind: 'name' },
      { label: 'Score', kind: 'number' },
      { label: 'Start', kind: 'name' },
      { label: 'What was seen', kind: 'prose' },
    ],
    rows: incidents.map(({ id, kind, score, start, evidence }) => [
      id,
      kind.replace('_', ' '),
      formatCount(score),
      stamp(start),
      evidence,
    ]),
  };
}

export function incidentsSection(scope: Scope): Section {
  const { db, collector, asNames } = scope;
  const section = { id: 'incidents', title: 'Incidents' };
  const incidents = storedIncidents(db, { collector }, { ...NO_SIDE_DATA, names: asNames });
  const limits = sentences(LOOKED_FOR, ...blindSpots(db, collector));
  if (incidents.length === 0) {
    const findings =
      scope.collectors.length > 0 ? [{ headline: 'No hijack, leak or outage was found.', detail: '' }] : [];
    return { ...section, findings, blocks: [text(limits)] };
  }
  const count = counted(incidents.length, 'possible incident');
  const table: Block = {
    type: 'table',
    title: incidents.length > ROWS ? `The gravest ${ROWS} of ${count}` : count,
    note: 'Routes cannot show intent, so check each before you act. "bgptrace incidents ID" gives the reasons for a score.',
    grid: gridOf(incidents.slice(0, ROWS)),
  };
  const findings = incidents.slice(0, FINDINGS).map((incident) => findingOf(incident, scope));
  return { ...section, findings, blocks: [table, text(limits)] };
}
