import { stripVTControlCharacters } from 'node:util';
import { readSideFiles } from '../features/side/side-files.js';
import type { ReportRequest } from '../query/query.js';
import { readSnapshot } from '../query/snapshot.js';
import { findReport } from '../runs/report/catalog.js';
import { reportTable } from '../runs/report/run-report.js';
import { sideBySide } from '../runs/report/side-by-side.js';
import { writeWhole } from './destination.js';
import { type FilterFlags, filtersOf } from './filter-options.js';
import { dbSuffix } from './options.js';
import { proseWidth, terminalWidth, warn } from './output.js';
import { asNamesOf, overridesOf, showTable } from './show.js';
import { isOurLayout, type TableFlags } from './table-options.js';

export interface ReportFlags extends FilterFlags, TableFlags {
  db: string;
  bin?: number;
  by?: string;
  at?: number;
  asn?: number[];
  state?: string[];
  procedure?: string;
  vrpFile?: string;
}

export function requestOf(flags: ReportFlags): ReportRequest {
  const { bin, at, asn, state, procedure, vrpFile } = flags;
  return { ...filtersOf(flags), bin, at, asn, state, procedure, vrpFile };
}

async function printSummary(flags: ReportFlags): Promise<void> {
  const [{ summaryText }, asNames] = await Promise.all([import('../runs/report/summary-text.js'), asNamesOf(flags)]);
  const request = { ...requestOf(flags), limit: flags.limit === 0 ? Number.MAX_SAFE_INTEGER : flags.limit };
  const look = {
    width: proseWidth(),
    suffix: dbSuffix(flags.db),
    asNames,
    overrides: await overridesOf(flags),
  };
  const text = readSnapshot(flags.db, request, (db, asked) => summaryText(db, asked, look));
  await writeWhole(flags, flags.output === undefined ? text : stripVTControlCharacters(text));
}

export async function printReport(name: string, flags: ReportFlags): Promise<void> {
  const report = findReport(name, flags.by);
  const isOurs = isOurLayout(flags) && !flags.columns;
  if (name === 'summary' && isOurs) return printSummary(flags);
  const request = requestOf(flags);
  const vrpFile = report.options?.includes('vrpFile') && !flags.columns ? flags.vrpFile : undefined;
  const side = { overrides: await readSideFiles({ vrpFile }), warn };
  const table = (limit?: number) =>
    readSnapshot(flags.db, { ...request, limit }, (db, asked) => reportTable(db, report, asked, side));
  const width = flags.output === undefined ? terminalWidth() : undefined;
  if (name === 'timeline' && flags.by !== undefined && isOurs && width !== undefined)
    return showTable(flags, { ...report, make: async () => sideBySide(table(), width, await asNamesOf(flags)) });
  await showTable(flags, { ...report, make: table });
}
