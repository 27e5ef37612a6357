import { basename } from 'node:path';
import { VERSION } from '../../base/version.js';
import { peers as peersReport } from '../../features/churn/reports/totals.js';
import {
  damage as damageReport,
  gaps as gapsReport,
  inputs as inputsReport,
  skipped as skippedReport,
} from '../../features/inputs/reports.js';
import { audit as auditReport } from '../../features/sessions/reports/audit.js';
import { counted, formatCount } from '../../output/cells.js';
import type { Row } from '../../output/columns.js';
import { type ColumnOf, gridOf } from '../../output/page/grid.js';
import type { Block, Finding, Section } from '../../output/page/model.js';
import { bytesOf, lengthOf, listOf, sentences, shareOf } from '../../output/words.js';
import { ranked, type Scope, total } from '../../query/page-scope.js';
import { scopeNotes } from '../../query/route-scope.js';
import { readSettings } from '../../store/settings.js';

const MOST_ROWS = 100;

/** A page is sent to others, and the folders of the machine that made it are none of their business. */
const fileOf = (row: Row): string => basename(String(row.file));

function listing(title: string, rows: Row[], all: number, columns: ColumnOf<Row>[]): Block[] {
  if (rows.length === 0) return [];
  const shown = rows.slice(0, MOST_ROWS);
  const count = shown.length < all ? `${shown.length} of ${formatCount(all)}` : formatCount(all);
  return [
    {
      type: 'fold',
      title: `${title} (${count})`,
      blocks: [{ type: 'table', title: '', grid: gridOf(shown, columns) }],
    },
  ];
}

function listings(scope: Scope): Block[] {
  const [inputs, gaps] = [scope.all(inputsReport), scope.all(gapsReport)];
  return [
    ...listing('Inputs', inputs, inputs.length, [
      ['File', fileOf, 'prose'],
      ['Kind', (row) => row.kind, 'name'],
      ['First record (UTC)', (row) => row.start, 'name'],
      ['Records', (row) => row.records],
      ['SHA-256 begins', (row) => row.sha256 && String(row.sha256).slice(0, 12), 'name'],
    ]),
    ...listing('Gaps, longest first', ranked(gaps, 'seconds'), gaps.length, [
      ['Collector', (row) => row.collector, 'name'],
      ['From (UTC)', (row) => row.start, 'name'],
      ['Length', (row) => lengthOf(Number(row.seconds)), 'name'],
    ]),
    ...listing('Damage', scope.some(damageReport, { limit: MOST_ROWS }), total(inputs, 'damage'), [
      ['File', fileOf, 'prose'],
      ['At byte', (row) => row.offset],
      ['What was wrong', (row) => row.detail, 'prose'],
    ]),
  ];
}

function auditLine(audits: Row[]): string {
  if (audits.length === 0) return 'Not checked: that takes a RIB dump from later than some updates.';
  const [stale, missing, different] = ['stale', 'missing', 'different'].map((name) => formatCount(total(audits, name)));
  return (
    `Against ${counted(total(audits, 'dump_routes'), 'route')} in later RIB dumps, the tables built from ` +
    `the updates had ${stale} too many, ${missing} missing and ${different} with other attributes.`
  );
}

function settingText(value: unknown): string {
  if (Array.isArray(value)) return value.length > 0 ? value.join(', ') : 'none';
  return typeof value === 'boolean' ? (value ? 'on' : 'off') : String(value);
}

function madeWith({ db, collector }: Scope): [string, string][] {
  const { version, scope: _, ...settings } = readSettings(db);
  const options = Object.entries(settings).map(([name, value]) => `${name}: ${settingText(value)}`);
  const page = `bgptrace ${VERSION}, from ${basename(db.name)}${collector ? `, with --collector ${collector.join(',')}` : ''}`;
  return [
    ['Analysis', version === undefined ? 'None.' : `bgptrace ${version}; ${options.join('; ')}`],
    ['This report', page],
  ];
}

/** Sentences on what the inputs lack. */
export function inputFaults(inputs: Row[]): Record<'damage' | 'missing', string | false> {
  const [damage, missing] = [total(inputs, 'damage'), inputs.filter(({ kind }) => kind === 'missing').length];
  return {
    damage: damage > 0 && `${counted(damage, 'place')} in the input could not be read.`,
    missing: missing > 0 && `The archive lacked ${counted(missing, 'file')}.`,
  };
}

export function qualitySection(scope: Scope): Section {
  const [inputs, peers, gaps] = [scope.all(inputsReport), scope.all(peersReport), scope.all(gapsReport)];
  const ofKind = (kind: string): number => inputs.filter((row) => row.kind === kind).length;
  const unknown = total(peers, 'unknown');
  const kinds = [counted(ofKind('updates'), 'update file'), counted(ofKind('rib'), 'RIB dump')].map((words) =>
    words.replace(/^0 /, 'no '),
  );
  if (ofKind('empty') > 0) kinds.push(counted(ofKind('empty'), 'empty file'));
  const skipped = scope.all(skippedReport).map((row) => `${row.kind} (${formatCount(Number(row.count))})`);
  const cautions = {
    unknown:
      unknown > 0 &&
      `${counted(unknown, 'update')} (${shareOf(unknown, total(peers, 'updates'))}) could not be classified ` +
        `for want of an earlier route; a new analysis with a RIB dump (a snapshot of the peers' tables) ` +
        `from the start would supply it.`,
    gaps:
      gaps.length > 0 && `The input has ${counted(gaps.length, 'gap')}, ${lengthOf(total(gaps, 'seconds'))} in all.`,
    ...inputFaults(inputs),
  };
  const lines: [string, string][] = [
    ...scopeNotes(scope.db).map((note): [string, string] => ['Scope', note]),
    ['Inputs', sentences(`${bytesOf(total(inputs, 'bytes'))} in all: ${listOf(kinds)}.`, cautions.missing)],
    ['Class unknown', cautions.unknown || 'None: every update could be classified.'],
    ['Gaps', cautions.gaps || 'None of over five minutes.'],
    ['Damage', cautions.damage || 'None: all of every input could be read.'],
    ['Not analysed', skipped.length > 0 ? skipped.join(', ') : 'Nothing was skipped.'],
    ['Cross-check', auditLine(scope.all(auditReport))],
    ...madeWith(scope),
  ];
  const grid = gridOf(lines, [
    ['Subject', ([name]) => name, 'name'],
    ['State', ([, line]) => line, 'prose'],
  ]);
  const detail = sentences(...Object.values(cautions));
  const findings: Finding[] = detail ? [{ headline: 'The data has limits.', detail }] : [];
  return {
    id: 'quality',
    title: 'Data quality',
    findings,
    blocks: [{ type: 'table', title: '', grid }, ...listings(scope)],
  };
}
