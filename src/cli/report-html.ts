import { resolve } from 'node:path';
import { UsageError } from '../base/errors.js';
import { readSnapshot } from '../query/snapshot.js';
import { buildPage } from '../runs/report/page.js';
import { writeWhole } from './destination.js';
import { say } from './output.js';
import { type ReportFlags, requestOf } from './report-table.js';
import { asNamesOf, overridesOf } from './show.js';

export async function reportHtml(flags: ReportFlags & { run?: number }): Promise<void> {
  const { db, format, run, limit, by, fields, sort, columns } = flags;
  const { collector, ...others } = requestOf(flags);
  if ([limit, by, fields, sort, columns, ...Object.values(others)].some((value) => value !== undefined)) {
    throw new UsageError(
      'report html takes no filter but --collector, and no option for rows or columns; for a shorter time, analyze with --start and --end into a new --db',
    );
  }
  if (!format.report)
    throw new UsageError(
      `report html writes HTML, or Markdown with --format markdown; for ${format.name}, ask for one report by name`,
    );
  const asNames = await asNamesOf(flags);
  const page = readSnapshot(db, { collector, asNames, run, overrides: await overridesOf(flags) }, buildPage);
  const { output = format.report.file } = flags;
  await writeWhole({ output, db }, await format.report.render(page));
  if (output !== '-') say(`Wrote the report to ${resolve(output)}`);
}
