import { BgptraceError, UsageError } from '../../base/errors.js';
import { groupBy, sum } from '../../base/grouping.js';
import { counted } from '../../output/cells.js';
import type { Row, Table } from '../../output/table.js';
import { type Database, DEFAULT_DATABASE, withDatabase } from '../../store/database.js';
import { birdConfig } from './export/bird.js';
import { frrConfig } from './export/frr.js';
import { type Learned, learnedFilters } from './export/learned.js';
import type { Replay } from './replay/replay.js';
import { type ReplayRequest, replayDatabase } from './replay/replay-database.js';
import { type Run, readRuns, storeRuns } from './replay/stored-runs.js';
import { type ReplayRows, type ReplayView, VIEWS } from './views/catalog.js';
import { SETTING_COLUMNS, type SettingCells, settingCells } from './views/totals.js';

export interface ReplayOptions<View extends ReplayView = ReplayView> extends ReplayRequest {
  /** `bgptrace.db` by default. */
  db?: string;
  /** `targets` by default. */
  view?: View;
  /** For the `peers` view: only these numbers of servers. */
  atLeast?: number[];
}

/** What a reader must know of the data, whatever the settings. */
function caveats({ outcomes }: Replay): string[] {
  const notes: string[] = [];
  const seeded = sum(outcomes, (outcome) => outcome.seeded);
  if (seeded > 0) {
    notes.push(
      `${counted(seeded, 'filter')} took a first announcement on trust, and the time before it is not observed. Give analyze a RIB dump from the start of the trace to avoid that.`,
    );
  }
  const peers = [...groupBy(outcomes, (outcome) => outcome.peer).values()];
  const routeless = peers.filter((ofPeer) => ofPeer.every((outcome) => outcome.spells.length === 0)).length;
  if (routeless > 0) {
    notes.push(
      `${routeless} of ${counted(peers.length, 'peer')} never had a route to these targets, as with a partial feed, and that time counts as unreachable. --peer-asn and --peer-ip choose peers.`,
    );
  }
  return notes;
}

/** Gathers the rows of some views from the replay of each setting. */
class Comparison<View extends ReplayView> {
  private readonly parts: { settings: SettingCells; notes: string[]; rows: Row[][] }[] = [];

  constructor(private readonly views: readonly View[]) {}

  add = (replay: Replay): void => {
    this.parts.push({
      settings: settingCells(replay),
      notes: caveats(replay),
      rows: this.views.map((view) => VIEWS[view].rows(replay)),
    });
  };

  /** The settings that differ become the first columns. */
  table(view: View): Table {
    const { columns, aligned, about, whenEmpty } = VIEWS[view];
    const [{ settings: first, notes }] = this.parts;
    const shown = SETTING_COLUMNS.filter(
      (column) => view === 'summary' || this.parts.some(({ settings }) => settings[column] !== first[column]),
    );
    const lists = this.parts.map(({ settings, rows }) => {
      const cells = Object.fromEntries(shown.map((column) => [column, settings[column]]));
      const own = rows[this.views.indexOf(view)];
      return shown.length === 0 ? own : own.map((row) => ({ ...cells, ...row }));
    });
    const rows = aligned ? lists[0].flatMap((_, i) => lists.map((list) => list[i])) : lists.flat();
    return { columns: [...shown, ...columns], rows, notes: [rows.length === 0 ? whenEmpty : about, ...notes] };
  }
}

/** Several views of one replay of an open database. Nothing is stored. */
export function replayTables<View extends ReplayView>(
  db: Database,
  views: readonly View[],
  request: ReplayRequest = {},
): Record<View, Table> {
  const comparison = new Comparison(views);
  replayDatabase(db, request, comparison.add);
  return Object.fromEntries(views.map((view) => [view, comparison.table(view)])) as Record<View, Table>;
}

/** A result is worth having even from a database that is read-only, or that `analyze` is adding to. */
function keep(runs: Run[], { db = DEFAULT_DATABASE, onWarning }: ReplayOptions): void {
  try {
    withDatabase(db, 'write', (open) => storeRuns(open, runs));
  } catch (error) {
    if (!(error instanceof BgptraceError)) throw error;
    onWarning?.(`this run was not stored: ${error.message}`);
  }
}

function run(options: ReplayOptions, use: (replay: Replay) => void): Run[] {
  return withDatabase(options.db ?? DEFAULT_DATABASE, 'read', (db) => replayDatabase(db, options, use));
}

export function replayTable(options: ReplayOptions): Table {
  const { view = 'targets', atLeast } = options;
  if (!Object.hasOwn(VIEWS, view))
    throw new UsageError(`"${view}" is not a view; choose from ${Object.keys(VIEWS).join(', ')}`);
  if (atLeast && view !== 'peers') throw new UsageError('--at-least is for --view peers');
  const comparison = new Comparison([view]);
  keep(run(options, comparison.add), options);
  const table = comparison.table(view);
  return atLeast ? { ...table, rows: table.rows.filter((row) => atLeast.includes(Number(row.at_least))) } : table;
}

export function replayRows<View extends ReplayView>(
  options: ReplayOptions<View>,
): (ReplayRows[View] & Partial<SettingCells>)[] {
  const rows: object[] = replayTable(options).rows;
  return rows as (ReplayRows[View] & Partial<SettingCells>)[];
}

export function storedRunsTable(db: string): Table {
  const runs = withDatabase(db, 'read', readRuns);
  return { ...runs, notes: runs.rows.length === 0 ? ['No replay has been run on this database.'] : [] };
}

/** The filters as they stand at the end of the trace, as router configuration. */
export function exportFilters(router: 'bird' | 'frr', options: ReplayOptions): string {
  let filters: Learned[] = [];
  let replays = 0;
  const runs = run(options, (one) => {
    if (++replays > 1)
      throw new UsageError('--export writes one filter; give each setting, and the verifier, one value');
    filters = learnedFilters(one);
  });
  if (filters.length === 0)
    throw new BgptraceError('no peer showed a route to these targets, so there is no filter to export');
  keep(runs, options);
  const unverified = sum(filters, ({ routes }) => routes.filter((route) => route.unverified).length);
  if (unverified > 0) {
    options.onWarning?.(
      `the verifier has not seen ${counted(unverified, 'starting route')}, as no period has ended since; check those marked "not verified"`,
    );
  }
  return router === 'bird' ? birdConfig(filters) : frrConfig(filters);
}
