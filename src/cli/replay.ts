import { type Command, Option } from 'commander';
import type { ReplayOptions } from '../features/path-filter/options.js';
import { type ReplayView, RUN_COLUMNS, settingColumns, VIEWS } from '../features/path-filter/views/columns.js';
import type { Columns } from '../output/columns.js';
import { parseChoice } from '../output/names.js';
import { peerOptions } from './filter-options.js';
import { choice, dbOption, list, parseCount, parsed, parseName } from './options.js';
import { settingOptions } from './replay-options.js';
import { type TableFlags, withTableOptions } from './table-options.js';

interface Flags extends Omit<ReplayOptions, 'view'>, TableFlags {
  db: string;
  view: ReplayView | 'runs';
  export?: 'bird' | 'frr';
}

const ALL_VIEWS = { ...VIEWS, runs: { about: 'the replays that are stored in the database', columns: RUN_COLUMNS } };
const TERMINAL_ROWS = 60;

const HELP = `
Views:
${Object.entries(ALL_VIEWS)
  .map(([name, { about }]) => `  ${name.padEnd(15)}${about}`)
  .join('\n')}

The settings and the verifier take lists. Every combination is then compared.

Examples:
  bgptrace replay --target 192.0.2.53 --view rejected
  bgptrace replay --target root --view peers --at-least 1,6,13
  bgptrace replay --target AS64500 --view rejected --vrp-file vrps.json
  bgptrace replay --view summary --admit-after 10m,1h,6h
  bgptrace replay --peer-asn 3333 --export bird > filter.conf`;

export function addReplay(program: Command): void {
  const command = program
    .command('replay')
    .description('show what an adaptive path filter would have blocked, and at what cost')
    .addHelpText('after', HELP)
    .action(run);
  const parseView = (text: string): string => parseChoice(text, Object.keys(ALL_VIEWS), 'view');
  const options = [
    dbOption(),
    parsed('--view <view>', 'what to show; see Views below', parseView).default('targets', 'targets'),
    list('--target <target>', 'an address, prefix, AS or name, root or gtld (default: all that is watched)', parseName),
    list('--collector <name>', 'only the peers of this collector', parseName),
    ...peerOptions(),
    ...settingOptions(),
    list('--verifier <name>', 'accept, origin, rpki, irr or list (default: accept)', parseName),
    new Option('--vrp-file <file|url>', 'use the rpki verifier, with JSON or CSV from Routinator or rpki-client'),
    new Option('--allow-file <file>', 'use the list verifier, with lines of a prefix and an origin or a path'),
    parsed('--seed <number>', 'for the draws of --reverify (default: 0)', (text) => parseCount(text, 0)),
    list('--at-least <servers>', 'in the peers view, only these numbers of servers', (text) => parseCount(text)),
    choice('--export <router>', 'print the learned filter as router configuration', ['bird', 'frr']).conflicts([
      ...['view', 'atLeast'],
      ...['format', 'limit', 'fields', 'sort', 'columns'],
    ]),
  ];
  for (const option of options) command.addOption(option);
  withTableOptions(command);
}

async function run({ view, ...flags }: Flags): Promise<void> {
  const [{ exportFilters, replayTable, storedRunsTable }, { withoutUnseenTargets }] = await Promise.all([
    import('../features/path-filter/run-replay.js'),
    import('../features/path-filter/views/comparison.js'),
  ]);
  const [{ warn }, { showTable }, { writeWhole }] = await Promise.all([
    import('./output.js'),
    import('./show.js'),
    import('./destination.js'),
  ]);
  const { fetchVrps } = await import('../features/path-filter/built-in-verifiers.js');
  if (view !== 'runs' && !flags.columns) await fetchVrps(flags, warn);
  const options = { ...flags, onWarning: warn };
  if (flags.export) return writeWhole(flags, exportFilters(flags.export, options));
  const own: Columns = ALL_VIEWS[view].columns;
  await showTable(flags, {
    columns: view === 'summary' ? { ...settingColumns(() => false), ...own } : own,
    terminalRows: TERMINAL_ROWS,
    make() {
      if (view === 'runs') return storedRunsTable(flags.db);
      const table = replayTable({ ...options, view });
      return flags.format.isLayout && flags.limit !== 0 ? withoutUnseenTargets(table) : table;
    },
  });
}
