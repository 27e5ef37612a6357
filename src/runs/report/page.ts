import { causesSection } from '../../features/churn/page/causes.js';
import { peersSection } from '../../features/churn/page/peers.js';
import { unstableSection } from '../../features/churn/page/unstable.js';
import { updatesSection } from '../../features/churn/page/updates.js';
import { incidentsSection } from '../../features/incidents/page/section.js';
import { filterSection } from '../../features/path-filter/page/filter.js';
import { recoverySection } from '../../features/recovery/page/recovery.js';
import type { SideOverrides } from '../../features/side/side-files.js';
import { counted } from '../../output/cells.js';
import type { Page } from '../../output/page/model.js';
import { lengthOf, listOf, stamp } from '../../output/words.js';
import { type PageOptions, Scope } from '../../query/page-scope.js';
import { scopeWords } from '../../query/route-scope.js';
import { DEFAULT_COLLECTOR } from '../../sources/sources.js';
import type { Database } from '../../store/database.js';
import { scopeOf } from '../../store/route-scope.js';
import { qualitySection } from './quality-section.js';
import { reportRows } from './run-report.js';

const MOST_NAMES = 4;

/** The report on a database, or on some of its collectors. `run` is the id of the stored replay to show. */
export function buildPage(db: Database, options: PageOptions & { run?: number; overrides?: SideOverrides }): Page {
  const scope = new Scope(db, options, (report, request) => reportRows(db, report, request));
  const { collectors, span } = scope;
  const sections = [
    incidentsSection(scope, options.overrides),
    updatesSection(scope),
    peersSection(scope),
    unstableSection(scope),
    causesSection(scope),
    filterSection(scope, options.run),
    recoverySection(scope),
    qualitySection(scope),
  ];
  if (collectors.length === 0) return { title: 'BGP report', subtitle: 'No trace has been analysed.', sections };
  const place =
    collectors.length > MOST_NAMES
      ? counted(collectors.length, 'collector')
      : `collector${collectors.length > 1 ? 's' : ''} ${listOf(collectors)}`;
  const kept = scopeOf(db);
  const only = kept ? ` Scoped to ${scopeWords(kept)}: other routes are left out, as Data quality explains.` : '';
  return {
    title: collectors.join() === DEFAULT_COLLECTOR ? 'BGP updates' : `BGP updates at ${place}`,
    subtitle: `${stamp(span.start, 16)} to ${stamp(span.end - 1, 16)} (${lengthOf(span.end - span.start)}). All times are UTC.${only}`,
    sections,
  };
}
