import { report } from '../../src/api/report.js';
import { REPORTS } from '../../src/runs/report/catalog.js';

/** The rows of every report, but for those named. */
export function allReports(db, except = []) {
  // `tables` needs the history, which has tests of its own.
  const names = Object.keys(REPORTS).filter((name) => ![...except, 'tables'].includes(name));
  return Object.fromEntries(names.map((name) => [name, report(name, { db })]));
}
