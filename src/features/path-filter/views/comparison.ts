/** One view's table, from the replay of each combination of settings. */

import { groupBy, sum } from '../../../base/grouping.js';
import { counted, formatCount } from '../../../output/cells.js';
import type { Columns, Row } from '../../../output/columns.js';
import type { Table } from '../../../output/table.js';
import { fineShare } from '../../../output/words.js';
import type { Replay } from '../replay/replay.js';
import { ROWS_OF } from './catalog.js';
import { type ReplayView, type SettingCells, settingColumns, VIEWS } from './columns.js';
import { settingCells } from './totals.js';

/** What a reader must know of the data, whatever the settings. */
function caveats({ outcomes }: Replay): string[] {
  const notes: string[] = [];
  const seeded = sum(outcomes, (outcome) => outcome.seeded);
  if (seeded > 0) {
    notes.push(
      `${counted(seeded, 'filter')} took a first announcement on trust, and the time before it is not observed. ` +
        'Give analyze a RIB dump from the start of the trace to avoid that.',
    );
  }
  const peers = [...groupBy(outcomes, (outcome) => outcome.peer).values()];
  const routeless = peers.filter((ofPeer) => ofPeer.every((outcome) => outcome.spells.length === 0)).length;
  if (routeless > 0) {
    notes.push(
      `${routeless} of ${counted(peers.length, 'peer')} never had a route to these targets, as with a partial feed, ` +
        'and that time counts as unreachable. --peer-asn and --peer-ip choose peers.',
    );
  }
  return notes;
}

/** What one replay's rows come to, where the table does not show it. */
function upshot(view: ReplayView, rows: Row[]): string[] {
  const total = (name: string): number => sum(rows, (row) => Number(row[name]));
  if (view === 'targets' && rows.length > 1 && total('observed_seconds') > 0) {
    const announcements = counted(total('seeded') + total('accepted') + total('rejected'), 'announcement');
    const share = (name: string): string => fineShare(total(name) / total('observed_seconds'));
    return [
      `In all, the filter rejected ${formatCount(total('rejected'))} of ${announcements}. Reachability was ` +
        `${share('reachable_seconds')} without it and ${share('reachable_filtered_seconds')} with it.`,
    ];
  }
  if (view !== 'rejected' || !rows[0]?.taken_on_trust_by) return [];
  const [{ prefix, taken_on_trust_by: trusting }] = rows;
  return [
    `The first row's route to ${prefix} was also taken on trust by ${counted(String(trusting).split(' ').length, 'peer')} ` +
      'for which no earlier route was known; taken_on_trust_by lists them.',
  ];
}

export class ViewComparison {
  private readonly parts: { settings: SettingCells; rows: Row[] }[] = [];
  private notes: string[] | undefined;

  constructor(private readonly view: ReplayView) {}

  add(replay: Replay): void {
    this.notes ??= caveats(replay);
    this.parts.push({ settings: settingCells(replay), rows: ROWS_OF[this.view](replay) });
  }

  /** The settings that differ become the first columns. A summary has them all. */
  table(): Table<Columns> {
    const { view, parts, notes = [] } = this;
    const { columns, aligned, note, whenEmpty } = VIEWS[view];
    const differs = (name: string): boolean =>
      new Set<unknown>(parts.map(({ settings }) => settings[name as keyof SettingCells])).size > 1;
    const shown = <Value>(byName: Record<string, Value>): Record<string, Value> =>
      Object.fromEntries(Object.entries(byName).filter(([name]) => view === 'summary' || differs(name)));
    const lists = parts.map(({ settings, rows }) => {
      const cells = shown<string | number>(settings);
      return Object.keys(cells).length === 0 ? rows : rows.map((row) => ({ ...cells, ...row }));
    });
    const rows = aligned ? lists[0].flatMap((_, i) => lists.map((list) => list[i])) : lists.flat();
    return {
      columns: { ...shown<Columns[string]>(settingColumns(differs)), ...columns },
      rows,
      notes: [...(parts.length === 1 ? upshot(view, rows) : []), rows.length === 0 ? whenEmpty : note, ...notes],
    };
  }
}

/** For a person: without the targets that have nothing to show, and with a line that says so. */
export function withoutUnseenTargets(table: Table<Columns>): Table<Columns> {
  if (!('name' in table.columns)) return table;
  const hasFigures = (row: Row): boolean =>
    Boolean(row.reachable_seconds || row.seeded || row.accepted || row.rejected);
  const seen = new Set(table.rows.filter(hasFigures).map((row) => row.target));
  const unseen = new Set(table.rows.map((row) => row.target)).size - seen.size;
  if (unseen === 0) return table;
  if (seen.size === 0) return { ...table, rows: [], notes: [VIEWS.targets.whenEmpty] };
  const leftOut = `Left out: ${counted(unseen, 'target')} to which no route was seen. --limit 0 shows every target.`;
  return { ...table, rows: table.rows.filter((row) => seen.has(row.target)), notes: [leftOut, ...(table.notes ?? [])] };
}
