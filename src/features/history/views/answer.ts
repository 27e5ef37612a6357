import { UsageError } from '../../../base/errors.js';
import type { Row } from '../../../output/columns.js';
import type { ViewName, ViewOptions } from './columns.js';
import { neighbourRows } from './neighbours.js';
import { originRows } from './origins.js';
import { pathRows, routeRows } from './routes.js';
import type { Subject } from './subject.js';
import { updateRows } from './updates.js';
import { visibilityRows } from './visibility.js';

const ROWS = {
  origins: originRows,
  neighbours: neighbourRows,
  routes: routeRows,
  paths: pathRows,
  updates: updateRows,
};

/** A view's rows. Those of the views that can have very many are made as they are asked for. */
export function viewRows(subject: Subject, view: ViewName, options: ViewOptions): Iterable<Row> {
  if (view === 'visibility') return visibilityRows(subject, options);
  for (const name of ['bin', 'by'] as const)
    if (options[name] !== undefined) throw new UsageError(`--${name} is for --view visibility`);
  return ROWS[view](subject);
}
