import { counted, formatCount } from '../../../output/cells.js';
import { inFile } from '../../../output/page/links.js';
import { type Block, type Finding, type Grid, type Section, text } from '../../../output/page/model.js';
import { sentences, stamp } from '../../../output/words.js';
import type { Scope } from '../../../query/page-scope.js';
import { scopeOf } from '../../../store/route-scope.js';
import type { SideOverrides } from '../../side/side-files.js';
import { type Incident, leading } from '../incident.js';
import { blindSpots, farOffSentences, lookedFor } from '../limits.js';
import { storedIncidents } from '../stored.js';
import { whenOf } from '../words.js';
import { headlineOf } from './headline.js';
import { picturesOf } from './picture.js';

const FINDINGS = 3;
const PICTURES = 6;
const ROWS = 20;

function findingOf(incident: Incident, scope: Scope): Finding {
  const headline = headlineOf(incident, (asn) => scope.asName(asn));
  return { headline: `${headline}, from ${whenOf(incident)}.`, detail: incident.evidence };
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

export function incidentsSection(scope: Scope, overrides?: SideOverrides): Section {
  const { db, collector } = scope;
  const section = { id: 'incidents', title: 'Incidents' };
  const incidents = storedIncidents(db, { collector }, overrides);
  const limits = sentences(
    lookedFor(db),
    ...blindSpots(db, { collector }),
    ...farOffSentences(db, incidents, overrides),
  );
  if (incidents.length === 0) {
    const headline = scopeOf(db) ? 'No hijack was found within the scope.' : 'No hijack, leak or outage was found.';
    const findings = scope.collectors.length > 0 ? [{ headline, detail: '' }] : [];
    return { ...section, findings, blocks: [text(limits)] };
  }
  const count = counted(incidents.length, 'possible incident');
  const table: Block = {
    type: 'table',
    title: incidents.length > ROWS ? `The gravest ${ROWS} of ${count}` : count,
    note: sentences(
      'Routes cannot show intent, so check each before you act.',
      inFile(
        '"bgptrace incidents ID" gives the reasons for a score, and with --format html it writes a page on which to watch the paths change.',
      ),
    ),
    grid: gridOf(incidents.slice(0, ROWS)),
  };
  const findings = leading(incidents, FINDINGS).map((incident) => findingOf(incident, scope));
  return { ...section, findings, blocks: [...picturesOf(leading(incidents, PICTURES), scope), table, text(limits)] };
}
