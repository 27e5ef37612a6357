/** The routes that show an incident. */
import type { AsNames } from '../../../output/as-names.js';
import type { Database } from '../../../store/database.js';
import type { Cast } from '../../history/page/groups.js';
import { asName, LEGEND_NAME } from '../../history/story/names.js';
import type { NameOf } from '../../history/story/turn-words.js';
import { Subject } from '../../history/views/subject.js';
import { parseHistoryTarget } from '../../history/views/target.js';
import type { Incident } from '../incident.js';
import type { Impact } from './impact.js';
import { outageImpact } from './outage.js';
import { spreadImpact } from './spread.js';
import { suspectPaths } from './suspect-routes.js';
import { windowOf } from './window.js';

export interface IncidentRoutes {
  /** Undefined for a hijack or a forged path of one prefix, which that prefix's routes show in full. */
  impact: Impact | undefined;
  /** The one prefix whose routes are drawn. */
  subject: Subject;
  cast: Omit<Cast, 'nameOf'>;
}

function suspectOf(incident: Incident, nameOf: NameOf): Cast['suspect'] {
  const { kind, suspect, asPath } = incident;
  if (kind === 'outage') return undefined;
  if (
    kind === 'hijack' &&
    suspect !== null &&
    ` ${asPath}`.endsWith(` ${suspect}`) &&
    !incident.victims.includes(suspect)
  )
    return { label: `To ${nameOf(suspect)}`, isOrigin: true, marks: ({ originAsn }) => originAsn === suspect };
  const isSuspect = suspectPaths(incident);
  const label =
    suspect === null
      ? 'By the suspect path'
      : `${kind === 'leak' ? 'Leaked by' : 'By the suspect path of'} ${nameOf(suspect)}`;
  return { asn: suspect ?? undefined, label, isOrigin: false, marks: ({ path }) => isSuspect(path) };
}

/** Or a sentence on why there are none. */
export function routesOf(db: Database, incident: Incident, asNames: AsNames | undefined): IncidentRoutes | string {
  const window = windowOf(db, incident);
  if (typeof window === 'string') return window;
  const { kind, prefixCount } = incident;
  const impactOf = kind === 'outage' ? outageImpact : spreadImpact;
  // Whose traffic a false route takes depends on the routes around it. A leak or a loss is about the prefix itself.
  const exact = kind === 'outage' || kind === 'leak';
  const impact = exact || prefixCount > 1 ? impactOf(window, incident, (asn) => asName(asn, asNames)) : undefined;
  const target = parseHistoryTarget(impact?.sample.prefix ?? incident.prefix);
  return {
    impact,
    subject: new Subject(window.history, { target, exact, filters: window.filters }),
    cast: {
      owner: impact ? impact.sample.owner : incident.victims[0],
      suspect: suspectOf(incident, (asn) => asName(asn, asNames, LEGEND_NAME)),
    },
  };
}
