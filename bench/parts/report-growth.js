// Reports on unusual databases, at one size and at ten times that. Ten times the rows may take ten times as long.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { analyze, report } from '../../dist/index.js';
import { withDatabase } from '../../dist/store/database.js';
import { atMost, figure, median } from '../measure.js';

const DEMO = fileURLToPath(new URL('../../fixtures/demo', import.meta.url));
const YEAR = 365 * 86_400;
/** Sorting, and caches that no longer hold everything, add a little. Quadratic work would give 100. */
const MOST_GROWTH = 20;

const NEW_PEERS = `
  WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < @size)
  INSERT INTO peers (id, collector_id, ip, asn) SELECT 1000 + n, 1, printf('2001:db8::%x:%x', n >> 16, n & 65535), n FROM numbers`;

/** The statements turn the bundled trace's database into the case. */
const CASES = [
  {
    name: 'conflicts',
    of: 'origins of one prefix',
    size: 8000,
    statements: [
      NEW_PEERS,
      `INSERT INTO origin_conflicts (collector_id, family, prefix, start, peers_by_origin, provisional)
       SELECT 1, 'ipv4', '192.0.2.0/24', (SELECT start FROM spans), json_group_object(CAST(asn AS TEXT), json_array(id)), 0
       FROM peers WHERE id > 1000`,
    ],
  },
  {
    name: 'sessions',
    of: 'drops at once',
    size: 8000,
    statements: [
      NEW_PEERS,
      `INSERT INTO session_events (peer_id, time, event, source, provisional)
       SELECT id, (SELECT start FROM spans), 'drop', 'logged', 0 FROM peers WHERE id > 1000`,
    ],
  },
  {
    name: 'timeline',
    of: 'years, --bin 1m --limit 5',
    size: 3,
    options: { bin: 60, limit: 5 },
    statements: [
      `UPDATE spans SET end = start + @size * ${YEAR}`,
      "UPDATE inputs SET last_time = (SELECT end FROM spans) WHERE kind = 'updates'",
    ],
  },
];

async function cpuMilliseconds({ name, options, statements }, size, { scratch, runs }) {
  const db = join(scratch, `${name}-${size}.db`);
  await analyze({ inputs: [DEMO], db });
  withDatabase(db, 'write', (open) => {
    for (const sql of statements) open.prepare(sql).run({ size });
  });
  const once = () => {
    const before = process.cpuUsage();
    report(name, { db, ...options });
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  };
  return median(Array.from({ length: runs }, once));
}

export default async function reportGrowth(settings) {
  const figures = [];
  for (const one of CASES) {
    const label = (size) => `report ${one.name}, ${size.toLocaleString('en')} ${one.of}: CPU`;
    const small = await cpuMilliseconds(one, one.size, settings);
    const large = await cpuMilliseconds(one, 10 * one.size, settings);
    figures.push(figure(label(one.size), small, 'ms'), figure(label(10 * one.size), large, 'ms'));
    figures.push(atMost(MOST_GROWTH, figure(`report ${one.name}: growth`, large / small, 'x')));
  }
  return figures;
}
