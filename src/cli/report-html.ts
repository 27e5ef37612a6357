import { closeSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { BgptraceError, messageOf, UsageError } from '../base/errors.js';
import { pageMarkdown } from '../output/page/markdown.js';
import type { OutputFormat } from '../output/table.js';
import type { ReportRequest } from '../query/query.js';
import { buildPage } from '../runs/report/page.js';
import { withDatabase } from '../store/database.js';
import { say, write } from './output.js';

interface Flags {
  db: string;
  format: OutputFormat;
  output?: string;
  limit?: number;
}

const STDOUT = '-';
const HEAD_BYTES = 4096;

/** A database, a checkpoint or a trace has a zero byte near its start, and an earlier report has none. */
function holdsData(path: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  const head = Buffer.alloc(HEAD_BYTES);
  const file = openSync(path, 'r');
  const size = readSync(file, head);
  closeSync(file);
  return head.subarray(0, size).includes(0) || /^BZh\d/.test(head.toString('latin1', 0, 4));
}

function save(path: string, content: string, db: string): void {
  const isDatabase = ['', '-journal', '-wal', '-shm', '.checkpoint'].some((end) => resolve(path) === resolve(db + end));
  try {
    if (isDatabase || holdsData(path))
      throw new UsageError(`${path} is a database or other data, and was left untouched; give --output another name`);
    writeFileSync(path, content);
  } catch (error) {
    if (error instanceof UsageError) throw error;
    throw new BgptraceError(`cannot write ${path} (${messageOf(error).split(',')[0]}); give --output another name`);
  }
}

export async function reportHtml({ db, format, output, limit }: Flags, request: ReportRequest): Promise<void> {
  const { collector, ...others } = request;
  if ([limit, ...Object.values(others)].some((value) => value !== undefined)) {
    throw new UsageError(
      'report html takes no filter but --collector, and no --bin or --limit; for a shorter time, analyze with --start and --end into a new --db',
    );
  }
  if (format !== 'table' && format !== 'markdown')
    throw new UsageError(
      `report html writes HTML, or Markdown with --format markdown; for ${format}, ask for one report by name`,
    );
  const page = withDatabase(db, 'read', (open) => buildPage(open, collector));
  const content = format === 'markdown' ? pageMarkdown(page) : (await import('../output/page/html.js')).pageHtml(page);
  const path = output ?? (format === 'markdown' ? STDOUT : 'report.html');
  if (path === STDOUT) return write(content);
  save(path, content, db);
  say(`Wrote the report to ${resolve(path)}`);
}
