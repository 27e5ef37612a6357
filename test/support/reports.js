import { report } from '../../src/api/report.js';
import { REPORTS } from '../../src/runs/report/catalog.js';

/** The rows of every report, but for those named. */
export function allReports(db, except = []) {
  // Those of an instant, and `stuck`, need the history, which has tests of its own.
  const names = Object.keys(REPORTS).filter(
    (name) => ![...except, 'stuck'].includes(name) && !REPORTS[name].options?.includes('at'),
  );
  return Object.fromEntries(names.map((name) => [name, report(name, { db })]));
}
