import { Argument, type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseDuration, parseTime } from '../base/time.js';
import { parseAsn } from '../formats/bgp/address.js';
import { parseChoice } from '../output/names.js';
import { REPORTS } from '../runs/report/catalog.js';
import { routeFilterOptions } from './filter-options.js';
import { dbOption, list, parseCount, parsed, parseName, rangeOptions } from './options.js';
import { withTableOptions } from './table-options.js';

const PAGE = 'html';

export function addReport(program: Command): void {
  const names = { ...REPORTS, [PAGE]: { about: 'all of it as one page, to --output' } };
  const lines = Object.entries(names).map(([name, { about }]) => `  ${name.padEnd(14)}${about}`);
  const command = program
    .command('report')
    .description('print results from the database')
    .addArgument(new Argument('[name]', 'one of the reports below').default('summary'))
    .addHelpText(
      'after',
      `\nReports:\n${lines.join('\n')}\n\nExample:\n  bgptrace report timeline --bin 15m --peer-asn 3333 --format csv`,
    )
    .action(async (typed: string, flags) => {
      const name = parseChoice(typed, Object.keys(names), 'report');
      if (name === PAGE) return (await import('./report-html.js')).reportHtml(flags);
      if (flags.run !== undefined) throw new UsageError('--run is for `report html`');
      return (await import('./report-table.js')).printReport(name, flags);
    });
  const options = [
    dbOption(),
    parsed('--bin <length>', "the timeline's step, such as 5m or 1d", parseDuration),
    parsed(
      '--by <grouping>',
      'for timeline: peer or collector; for tables: peer or origin; for rpki: state',
      parseName,
    ),
    parsed('--at <time>', 'for tables, rpki and aspa: the instant; by default the end of the trace', parseTime),
    list('--state <state>', 'for rpki: invalid, invalid_origin, invalid_length, not_found or valid', parseName),
    parsed(
      '--procedure <name>',
      'for aspa: downstream (default), or upstream if the peers are customers or lateral peers',
      parseName,
    ),
    new Option('--vrp-file <file|url>', 'for rpki and aspa: VRPs and ASPAs to use in place of those attached'),
    parsed('--run <number>', 'for html: the run to show, from `replay --view runs`; by default the last', (text) =>
      parseCount(text),
    ),
    list('--asn <asn>', 'for links: the neighbours of this AS', parseAsn),
    list('--collector <name>', 'this collector', parseName),
    ...routeFilterOptions(),
    new Option(
      '--with-withdrawals',
      'with --as-path or --community, count the withdrawals of those routes too, but not what replaces them',
    ),
    ...rangeOptions(),
  ];
  for (const option of options) command.addOption(option);
  withTableOptions(command);
}
