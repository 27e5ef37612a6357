import { type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseDuration } from '../base/time.js';
import type { ReplayOptions } from '../features/path-filter/run-replay.js';
import type { ReplayView } from '../features/path-filter/views/catalog.js';
import { parseAsn } from '../formats/bgp/address.js';
import type { OutputFormat } from '../output/table.js';
import { dbOption, formatOption, limitOption, list, parseCount, parsed, parseName } from './options.js';

interface Flags extends Omit<ReplayOptions, 'view'> {
  db: string;
  view: ReplayView | 'runs';
  format: OutputFormat;
  limit?: number;
  export?: 'bird' | 'frr';
}

const VIEWS: Flags['view'][] = [
  'targets',
  'summary',
  'one-path',
  'peers',
  'rejected',
  'paths',
  'verifications',
  'delays',
  'runs',
];

const EXAMPLES = `
The settings and the verifier take lists, and every combination is then compared.

Examples:
  bgptrace replay --target root --view peers --at-least 1,6,13
  bgptrace replay --view rejected --vrp-file vrps.json
  bgptrace replay --view summary --admit-after 10m,1h,6h
  bgptrace replay --peer-asn 3333 --export bird > filter.conf`;

function parseFraction(text: string): number {
  const [, digits, percent] = /^(\d+(?:\.\d+)?|\.\d+)(%?)$/.exec(text.trim()) ?? [];
  if (digits === undefined) throw new UsageError(`"${text}" is not a fraction; write it like 0.25 or 25%`);
  return Number(percent ? `${digits}e-2` : digits);
}

export function addReplay(program: Command): void {
  const command = program
    .command('replay')
    .description('show what an adaptive path filter would have blocked, and at what cost')
    .addHelpText('after', EXAMPLES)
    .action(run);
  const options = [
    dbOption(),
    new Option('--view <view>', 'what to show').choices(VIEWS).default('targets'),
    list('--target <target>', 'an address, prefix or name, root or gtld (default: all)', parseName),
    list('--collector <name>', 'only the peers of this collector', parseName),
    list('--peer-ip <address>', 'only this peer', parseName),
    list('--peer-asn <asn>', 'only the peers in this AS', parseAsn),
    list('--period <length>', 'how often the filter is rebuilt (default: 1w)', parseDuration),
    list('--admit-after <length>', 'how long a new route must be live to be verified (default: 1h)', parseDuration),
    list('--min-usage <fraction>', 'the share of a period that keeps a route (default: 0.1)', parseFraction),
    list('--alpha <fraction>', "the last period's weight in a route's average use (default: 0.25)", parseFraction),
    list('--reverify <fraction>', 'the chance that a route is verified again (default: 0.1)', parseFraction),
    list('--verifier <name>', 'accept, origin, rpki or list (default: accept)', parseName),
    new Option('--vrp-file <file>', 'use the rpki verifier, with JSON or CSV from Routinator or rpki-client'),
    new Option('--allow-file <file>', 'use the list verifier, with lines of a prefix and an origin or a path'),
    parsed('--seed <number>', 'for the draws of --reverify (default: 0)', (text) => parseCount(text, 0)),
    list('--at-least <servers>', 'in the peers view, only these numbers of servers', (text) => parseCount(text)),
    new Option('--export <router>', 'print the learned filter as router configuration')
      .choices(['bird', 'frr'])
      .conflicts(['view', 'format', 'limit', 'atLeast']),
    formatOption(),
    limitOption(),
  ];
  for (const option of options) command.addOption(option);
}

async function run({ view, ...flags }: Flags): Promise<void> {
  const [{ exportFilters, replayTable, storedRunsTable }, { printTable, warn, write }] = await Promise.all([
    import('../features/path-filter/run-replay.js'),
    import('./output.js'),
  ]);
  const options = { ...flags, onWarning: warn };
  if (flags.export) return write(exportFilters(flags.export, options));
  const { columns, rows, notes = [] } = view === 'runs' ? storedRunsTable(flags.db) : replayTable({ ...options, view });
  const shown = rows.slice(0, flags.limit || undefined);
  if (shown.length < rows.length) notes.push(`These are the first ${shown.length} of ${rows.length} rows.`);
  await printTable({ columns, rows: shown, notes }, flags.format);
}
