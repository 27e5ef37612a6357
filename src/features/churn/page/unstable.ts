import { CLASS_NAMES } from '../../../base/update-classes.js';
import { counted } from '../../../output/cells.js';
import type { Row } from '../../../output/columns.js';
import { type Finding, type Section, text } from '../../../output/page/model.js';
import type { Scope } from '../../../query/page-scope.js';
import { transfers as transfersReport } from '../../sessions/reports/sessions.js';
import { classBars } from './class-bars.js';

const BARS = 10;
const ROWS = 25;
/** A table transfer says nothing about a prefix, and would rank origins by their size. */
const CHURN = CLASS_NAMES.filter((name) => name !== 'table_exchange');
const UPDATES = `sum(${CHURN.join(' + ')})`;

function mostUnstable(scope: Scope, key: string, beside: string): Row[] {
  return scope.select((where) => {
    const counts = `prefix_counts WHERE collector_id IN (SELECT id FROM (SELECT id, name AS collector FROM collectors) WHERE ${where})`;
    return `SELECT ${key}, ${beside}, ${UPDATES} AS updates, ${CHURN.map((name) => `sum(${name}) AS ${name}`)}
      FROM ${counts} AND ${CHURN.join(' + ')} > 0 AND ${key} IN (
        SELECT ${key} FROM ${counts} AND ${key} IS NOT NULL GROUP BY ${key} ORDER BY ${UPDATES} DESC, ${key} LIMIT ${ROWS}
      ) GROUP BY ${key} ORDER BY updates DESC, ${key}`;
  });
}

function prefixName(scope: Scope, { prefix, origin, origins }: Row): string {
  return origins
    ? `${prefix} (${origins === 1 ? scope.asName(Number(origin)) : `${origins} origins`})`
    : String(prefix);
}

const originName = (scope: Scope, row: Row): string =>
  `${scope.asName(Number(row.origin_asn))} (${counted(Number(row.prefixes), 'prefix', 'prefixes')})`;

function finding(scope: Scope, prefix: Row, origin: Row | undefined, hasTransfers: boolean): Finding {
  const aside = hasTransfers ? ' outside table transfers' : '';
  const updates = (row: Row): string => counted(Number(row.updates), 'update');
  return {
    headline: `The most unstable prefix was ${prefixName(scope, prefix)}, with ${updates(prefix)}${aside}.`,
    detail:
      origin && origin.updates !== prefix.updates
        ? `The most unstable origin was ${scope.asName(Number(origin.origin_asn))}, ` +
          `with ${updates(origin)} to ${counted(Number(origin.prefixes), 'prefix', 'prefixes')}.`
        : '',
  };
}

export function unstableSection(scope: Scope): Section {
  const section = { id: 'prefixes', title: 'Prefixes and origins' };
  const prefixes = mostUnstable(scope, 'prefix', 'min(origin_asn) AS origin, count(DISTINCT origin_asn) AS origins');
  if (prefixes.length === 0)
    return { ...section, findings: [], blocks: [text('No prefix had an update outside a table transfer.')] };
  const origins = mostUnstable(scope, 'origin_asn', 'count(DISTINCT prefix) AS prefixes');
  const blocks = [
    classBars(prefixes, BARS, ['Prefix', (row) => prefixName(scope, row)], {
      title: 'The most unstable prefixes',
      note: 'Updates from all peers, without table transfers.',
    }),
    origins.length === 0
      ? text('No update could be traced to an origin AS.')
      : classBars(origins, BARS, ['Origin', (row) => originName(scope, row)], {
          title: 'The most unstable origin ASes',
          note: 'Updates to the prefixes that each AS originates, without table transfers or withdrawals of routes never seen.',
        }),
  ];
  return {
    ...section,
    findings: [finding(scope, prefixes[0], origins.at(0), scope.all(transfersReport).length > 0)],
    blocks,
  };
}
