import { formatDuration, formatTime } from '../../../base/time.js';
import { counted, formatCount } from '../../../output/cells.js';
import type { Columns } from '../../../output/columns.js';
import type { Table } from '../../../output/table.js';
import type { Database } from '../../../store/database.js';
import { type RecoverySimulation, storedSimulations } from '../simulation/stored-simulations.js';
import { SIMULATION_COLUMNS, SIMULATION_LIST_COLUMNS } from './columns.js';

export function simulationTable({ setup, rows }: RecoverySimulation): Table<Columns> {
  const { outage_start: outageStart, table_time: time } = setup;
  const notes = [
    `${counted(setup.routes, 'route')} of ${setup.peer_ip} (AS${setup.peer_asn}) at ${formatTime(time)}: ` +
      `${formatCount(setup.table_packed_bytes)} bytes packed into UPDATEs, ` +
      `${formatCount(setup.table_unpacked_bytes)} with one route in each (unpacked). ` +
      'Savings are against the overhead of sending them all.',
    `Means of ${counted(setup.runs, 'run')} with seed ${setup.seed}; ci95 is half the width of the 95% interval.`,
  ];
  if (outageStart !== null) {
    notes.push(
      `An outage of ${formatDuration(time - outageStart)} left ${counted(rows[0].wrong_routes, 'route')} wrong.`,
    );
  }
  const has = (scheme: string): boolean => rows.some((row) => row.scheme === scheme);
  if (has('frtr')) notes.push(`FRTR's digests have ${formatCount(setup.digest_bytes)} bytes.`);
  if (has('digest-tree')) {
    notes.push(`The digest tree has ${setup.tree_branches} branches and a depth of ${setup.tree_depth}.`);
  }
  if (!setup.table_known) notes.push('The table was only partly known.');
  return { columns: SIMULATION_COLUMNS, rows, notes };
}

/** Each stored simulation's rows, by its id. */
export function simulationTables(db: Database): Map<number, Table<Columns>> {
  return new Map(storedSimulations(db).map((simulation) => [simulation.id, simulationTable(simulation)]));
}

/** A row for each stored simulation. */
export function simulationList(db: Database): Table<Columns> {
  const rows = storedSimulations(db).map(({ id, setup, rows: results }) => ({
    id,
    ...setup,
    table_time: formatTime(setup.table_time),
    outage_start: setup.outage_start === null ? null : formatTime(setup.outage_start),
    schemes: [...new Set(results.map(({ scheme }) => scheme))].join(' '),
    errors: [...new Set(results.map(({ errors }) => errors))].join(' '),
  }));
  return {
    columns: SIMULATION_LIST_COLUMNS,
    rows,
    notes: rows.length === 0 ? ['No simulation is stored; `bgptrace recovery simulate` runs one.'] : [],
  };
}
