/** `/report`. */
import { summary } from '../../../features/churn/reports/totals.js';
import { pageHtml } from '../../../output/page/html.js';
import { buildPage } from '../../report/page.js';
import { reportTable } from '../../report/run-report.js';
import type { Route } from '../visit.js';

export const report: Route = {
  takes: ['collector'],
  rows: ({ db, collector }) => reportTable(db, summary, { collector }),
  page: ({ db, collector, asNames }) => pageHtml(buildPage(db, { collector, asNames })),
};
