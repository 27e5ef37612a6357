import { type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import type { Check } from '../features/restart/check/check.js';
import { CHECK_COLUMNS, CHECK_TOTAL_COLUMNS, PATH_COLUMNS } from '../features/restart/columns.js';
import type { Topology } from '../features/restart/input/read-network.js';
import { SCHEMES, type Scheme, type Timers } from '../features/restart/model/schemes.js';
import { HTML, ROW_FORMATS } from '../output/formats.js';
import { parseChoice } from '../output/names.js';
import { list } from './options.js';
import {
  addChange,
  addInput,
  addSafety,
  addTimers,
  type ChangeFlags,
  changeOf,
  type InputFlags,
  reportSafety,
  restartingOf,
  routerOption,
  type SafetyFlags,
  timersOf,
  topologyOf,
} from './restart-options.js';
import { type TableFlags, withTableOptions } from './table-options.js';

interface Flags extends InputFlags, ChangeFlags, SafetyFlags, Timers, TableFlags<typeof HTML> {
  router?: string[];
  scheme?: Scheme[];
  total?: boolean;
  explain?: boolean;
}

const TERMINAL_ROWS = 20;
const INDENT = '  ';

const HELP = `
Schemes:
  plain          no precaution: traffic is dropped until the dead timer fires
  drain          traffic is moved away first (overload bit, max-metric)
  hitless        OSPF graceful restart, which a change in the network ends
  hitless-loose  the same, without strict LSA checking
  isis           IS-IS restart signalling, without warning
  isis-planned   the same, announced in advance; at a change the neighbours
                 may drop the adjacency or hold it, and both are checked
  ibb            I'll-Be-Back, which is research; ibb-single, ibb-c1 and
                 ibb-c2 each use only one of its loop conditions

Examples:
  bgptrace restart check ospf.txt --router 192.0.2.1 --each link --total
  bgptrace restart check links.txt --router R --fail-link A~B --explain
  bgptrace restart check isis.txt --router edge1 --keep-one-of edge1,edge2 \\
    --scheme drain --fail-if-unsafe`;

export function addCheck(restart: Command): void {
  const command = restart
    .command('check')
    .description('which ways to restart these routers lose no traffic')
    .addOption(routerOption('a router that restarts'))
    .addOption(
      list('--scheme <schemes>', 'the schemes to check (default: all)', (text) => parseChoice(text, SCHEMES, 'scheme')),
    )
    .addOption(new Option('--total', 'sum over the changes, with a row for each scheme'))
    .addOption(new Option('--explain', 'show failing paths hop by hop; other formats then list them all'))
    .addHelpText('after', HELP)
    .action(run);
  addSafety(command, 'any scheme that is checked is not safe');
  addInput(command);
  addChange(command, { withMetrics: true });
  addTimers(command);
  withTableOptions(command, [...ROW_FORMATS, HTML]);
}

async function checkOf(files: string[], flags: Flags): Promise<[Check, Topology]> {
  const [{ check, isUnsafe }, { warn }] = await Promise.all([
    import('../features/restart/check/check.js'),
    import('./output.js'),
  ]);
  const options = { ...changeOf(flags), routers: restartingOf(flags), schemes: flags.scheme, timers: timersOf(flags) };
  const topology = await topologyOf(files, flags);
  const onWarning = (message: string): void => {
    topology.warnings.push(message);
    warn(message);
  };
  const result = check(topology.network, { ...options, groups: flags.keepOneOf, onWarning });
  // With no scheme left, nothing has been shown to be safe.
  await reportSafety(flags, topology, result.schemes.length > 0 && !result.outcomes.some(isUnsafe));
  return [result, topology];
}

/** The verdict and the failing paths, as they stand above the table. */
async function inWords(check: Check, topology: Topology, explain = false): Promise<string> {
  const [{ questionOf, verdictOf }, { explanationOf }, { scopeOf }, { printable }, { wrapped }, { proseWidth }] =
    await Promise.all([
      import('../features/restart/check/verdict.js'),
      import('../features/restart/check/explain.js'),
      import('../features/restart/scope.js'),
      import('../output/cells.js'),
      import('../output/text-width.js'),
      import('./output.js'),
    ]);
  const width = proseWidth();
  const paragraph = (text: string, depth = 0): string => {
    const indent = INDENT.repeat(depth);
    const lines = wrapped(printable(text), Math.max(1, width - indent.length - INDENT.length));
    return `${indent}${lines.join(`\n${indent}${INDENT}`)}\n`;
  };
  const verdict = [...verdictOf(check), ...scopeOf(topology)].map(({ headline, detail }) =>
    paragraph(`${headline} ${detail}`.trim()),
  );
  const paths = explain
    ? [...explanationOf(check)].map(([depth, text]) => (depth === 0 ? '\n' : '') + paragraph(text, depth))
    : [];
  return `${paragraph(questionOf(check))}\n${verdict.join('')}${paths.join('')}\n`;
}

async function run(files: string[], flags: Flags): Promise<void> {
  const { showColumns, showRows, showTable } = await import('./show.js');
  const { format, total, explain } = flags;
  const listsPaths = explain && format.holds === 'rows' && !format.isLayout;
  const columns = listsPaths ? PATH_COLUMNS : total ? CHECK_TOTAL_COLUMNS : CHECK_COLUMNS;
  if (flags.columns) return showColumns(flags, columns);
  if (listsPaths && total) throw new UsageError(`--format ${format.name} holds one table; choose --explain or --total`);
  const [check, topology] = await checkOf(files, flags);
  if (format.holds === 'page') {
    const [{ checkPage }, { writeWhole }] = await Promise.all([
      import('../features/restart/page/page.js'),
      import('./destination.js'),
    ]);
    return writeWhole(flags, checkPage(check, topology));
  }
  if (listsPaths) {
    const { pathRows } = await import('../features/restart/check/explain.js');
    return showRows({ ...flags, format }, columns, () => pathRows(check));
  }
  const { checkTable, checkTotals } = await import('../features/restart/check/tables.js');
  const preface = format.isLayout && check.schemes.length > 0 ? await inWords(check, topology, explain) : undefined;
  await showTable(
    { ...flags, format },
    { columns, preface, terminalRows: TERMINAL_ROWS, make: () => (total ? checkTotals(check) : checkTable(check)) },
  );
}
