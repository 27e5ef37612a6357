/** What `bgptrace replay` and the library's `replay` do. */

import { BgptraceError, UsageError } from '../../base/errors.js';
import { sum } from '../../base/grouping.js';
import { counted } from '../../output/cells.js';
import type { Columns } from '../../output/columns.js';
import { parseChoice } from '../../output/names.js';
import { orEmpty, type Table } from '../../output/table.js';
import { compileFilters } from '../../query/filter-values.js';
import { requireInScope, scopeWords } from '../../query/route-scope.js';
import { readSnapshot } from '../../query/snapshot.js';
import { isUrl } from '../../sources/archive/layout.js';
import { DEFAULT_DATABASE, withDatabase } from '../../store/database.js';
import { scopeOf } from '../../store/route-scope.js';
import { fetchVrps } from './built-in-verifiers.js';
import { birdConfig } from './export/bird.js';
import { frrConfig } from './export/frr.js';
import { type Learned, learnedFilters } from './export/learned.js';
import type { AsyncReplayOptions, ReplayOptions } from './options.js';
import { type Asking, answerLater, answerNow } from './replay/plan.js';
import type { Replay } from './replay/replay.js';
import { readStudy, replayStudy } from './replay/replay-database.js';
import { type ReplayRun, readRuns, storeRuns } from './replay/stored-runs.js';
import { type ComparedRow, type ReplayView, RUN_COLUMNS, settingColumns, VIEWS } from './views/columns.js';
import { ViewComparison } from './views/comparison.js';

/** A result is worth having even from a database that is read-only, or that `analyze` is adding to. */
function keep(runs: ReplayRun[], { db = DEFAULT_DATABASE, onWarning }: AsyncReplayOptions): void {
  try {
    withDatabase(db, 'write', (open) => storeRuns(open, runs), onWarning);
  } catch (error) {
    if (!(error instanceof BgptraceError)) throw error;
    onWarning?.(`this run was not stored: ${error.message}`);
  }
}

function run(options: AsyncReplayOptions, use: (replay: Replay) => void): Asking<ReplayRun[]> {
  const { db, target, onWarning } = options;
  const study = readSnapshot(db, { ...compileFilters(options), target, onWarning }, (open, asked) => {
    const read = readStudy(open, asked);
    const scope = scopeOf(open);
    if ([target ?? []].flat().length > 0) requireInScope(open.name, scope, read.outside);
    if (!scope || read.targets.length > 0) return read;
    const message = `${open.name} is scoped to ${scopeWords(scope)}, where no usual target is; name one with --target`;
    throw new BgptraceError(message, { code: 'not_found' });
  });
  return replayStudy(study, options, use);
}

function* tableOf(options: AsyncReplayOptions): Asking<Table<Columns>> {
  const { atLeast } = options;
  const view = parseChoice(options.view ?? 'targets', Object.keys(VIEWS) as ReplayView[], 'view');
  if (atLeast && view !== 'peers') throw new UsageError('--at-least is for --view peers');
  const comparison = new ViewComparison(view);
  keep(yield* run(options, (replay) => comparison.add(replay)), options);
  const table = comparison.table();
  if (!atLeast || table.rows.length === 0) return table;
  const rows = table.rows.filter((row) => atLeast.includes(Number(row.at_least)));
  return orEmpty({ ...table, rows }, 'No peer was observed with as many servers of a group as --at-least asks for.');
}

export const replayTable = (options: ReplayOptions): Table<Columns> => answerNow(tableOf(options));

export function replayRows<View extends ReplayView>(options: ReplayOptions<View>): ComparedRow<View>[] {
  if (isUrl(options.vrpFile ?? ''))
    throw new UsageError('replay cannot wait for a download; give a URL to replayAsync');
  return replayTable(options).rows as ComparedRow<View>[];
}

export async function replayRowsAsync<View extends ReplayView>(
  options: AsyncReplayOptions<View>,
): Promise<ComparedRow<View>[]> {
  await fetchVrps(options, options.onWarning);
  return (await answerLater(tableOf(options))).rows as ComparedRow<View>[];
}

export function storedRunsTable(db: string): Table<Columns> {
  const rows = readSnapshot(db, {}, readRuns);
  const settings = settingColumns((name) => rows.some((row) => row[name] !== rows[0][name]));
  return orEmpty({ columns: { ...RUN_COLUMNS, ...settings }, rows }, 'No replay has been run on this database.');
}

/** The filters as they stand at the end of the trace, as router configuration. */
export function exportFilters(router: 'bird' | 'frr', options: ReplayOptions): string {
  let filters: Learned[] | undefined;
  const learn = (replay: Replay): void => {
    if (filters) throw new UsageError('--export writes one filter; give each setting, and the verifier, one value');
    filters = learnedFilters(replay);
  };
  const runs = answerNow(run(options, learn));
  if (!filters?.length) {
    throw new BgptraceError('no peer showed a route to these targets, so there is no filter to export', {
      code: 'not_found',
    });
  }
  keep(runs, options);
  const unverified = sum(filters, ({ routes }) => routes.filter((route) => route.unverified).length);
  if (unverified > 0) {
    options.onWarning?.(
      `the verifier has not seen ${counted(unverified, 'starting route')}, as no period has ended since; ` +
        'check those marked "not verified"',
    );
  }
  return router === 'bird' ? birdConfig(filters) : frrConfig(filters);
}
