import { resolve } from 'node:path';
import { UsageError } from '../base/errors.js';
import { pageMarkdown } from '../output/page/markdown.js';
import { buildPage } from '../runs/report/page.js';
import { withDatabase } from '../store/database.js';
import { writeWhole } from './destination.js';
import { say } from './output.js';
import { type ReportFlags, requestOf } from './report-table.js';
import { asNamesOf } from './show.js';

export async function reportHtml(flags: ReportFlags & { run?: number }): Promise<void> {
  const { db, format, run, limit, by, fields, sort, columns } = flags;
  const { collector, ...others } = requestOf(flags);
  if ([limit, by, fields, sort, columns, ...Object.values(others)].some((value) => value !== undefined)) {
    throw new UsageError(
      'report html takes no filter but --collector, and no option for rows or columns; for a shorter time, analyze with --start and --end into a new --db',
    );
  }
  if (format !== 'table' && format !== 'markdown')
    throw new UsageError(
      `report html writes HTML, or Markdown with --format markdown; for ${format}, ask for one report by name`,
    );
  const asNames = await asNamesOf(flags);
  const page = withDatabase(db, 'read', (open) => buildPage(open, { collector, asNames, run }));
  const content = format === 'markdown' ? pageMarkdown(page) : (await import('../output/page/html.js')).pageHtml(page);
  const output = flags.output ?? (format === 'markdown' ? '-' : 'report.html');
  await writeWhole({ output, db }, content);
  if (output !== '-') say(`Wrote the report to ${resolve(output)}`);
}
