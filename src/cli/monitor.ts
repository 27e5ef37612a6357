import { type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseDuration, parseTime } from '../base/time.js';
import type { SettingLists, Settings } from '../features/path-filter/settings.js';
import { BMP_VIEWS } from '../formats/bmp/views.js';
import type { MonitorSettings } from '../runs/monitor/settings.js';
import { archiveOptions } from './archive-options.js';
import { interruption } from './exit.js';
import { addSideDataOptions } from './incidents.js';
import { choice, dbOption, list, mapOption, parseCount, parsed, parseName } from './options.js';
import { say, takeOverOutput, warn } from './output.js';
import { settingOptions } from './replay-options.js';
import { watchOptions } from './watch-options.js';

interface Flags extends Omit<MonitorSettings, keyof Settings>, SettingLists {
  collector?: string[];
  dnsZone?: string;
  dnsServer?: string[];
  dnsSource?: [peer: string, source: string][];
  dnsDs?: string[];
  dnsTimeout?: number;
}

const text = (flags: string, description: string): Option => parsed(flags, description, parseName);
const length = (flags: string, description: string): Option => parsed(flags, description, parseDuration);

function parseSource(pair: string): [string, string] {
  const [peer, source, ...more] = pair.split('=');
  if (source === undefined || more.length > 0)
    throw new UsageError(
      `write a peer's address, = and the address to ask from, like 192.0.2.2=203.0.113.9, not "${pair}"`,
    );
  return [peer, source];
}

const optionGroups = (): Record<string, Option[]> => ({
  'Your network:': [
    text('--network <file>', 'alert on what differs from this network file, which is read again when it changes'),
    text('--starting-table <collector>', 'with --ris-live, the archive to start from, or none (default: rrc00)'),
  ],
  'Input:': [
    text('--bmp <[address:]port>', 'listen for BMP from routers (default address: 127.0.0.1)'),
    list('--bmp-allow <address|prefix>', 'the routers that may connect (default: loopback)', parseName),
    choice('--bmp-view <view>', 'the table to read (default: pre-policy)', BMP_VIEWS),
    parsed('--bmp-max-connections <routers>', 'the most routers at a time (default: 64)', (count) => parseCount(count)),
    new Option('--ris-live', 'read what RIS Live has for your network and the watched targets'),
    text('--ris-live-url <url>', "an address that replaces RIS Live's"),
    list('--collector <name>', "poll this collector's archive; with --follow, the name for the files", parseName),
    text('--follow <folder>', 'poll a folder for new files'),
    parsed('--start <time>', 'with files, count from this time (default: now for an archive)', parseTime),
    length('--poll-every <length>', 'how often to look for files (default: 1m)'),
    ...archiveOptions(),
  ],
  'Path filter:': [
    ...watchOptions('in place of the root and gTLD servers; add root,gtld to keep them'),
    mapOption(),
    ...settingOptions(),
    choice('--verifier <name>', 'what checks a new route (default: accept)', [
      'accept',
      'origin',
      'rpki',
      'irr',
      'list',
      'dns',
    ]),
    text('--allow-file <file>', 'for the list verifier: a prefix and an origin or a path on each line'),
    text('--dns-zone <zone>', 'for the DNS verifier: the zone to ask for'),
    list('--dns-server <address[:port]>', "the zone's servers, at least three", parseName),
    list('--dns-source <peer=address>', 'the local address whose queries go through a peer', parseSource),
    list('--dns-ds <record>', "the zone's DS record", parseName),
    length('--dns-timeout <length>', 'the wait for each of three tries (default: 2s)'),
  ],
  'Output:': [
    dbOption(),
    text('--webhook <url>', 'also post each alert here').env('BGPTRACE_WEBHOOK'),
    text('--metrics <[address:]port>', 'serve Prometheus metrics (default address: 127.0.0.1)'),
    text('--filter-file <file>', 'keep the filter in this file, for a router to load'),
    choice('--filter-format <router>', "the file's language (default: bird)", ['bird', 'frr']),
    text('--reload-command <command>', 'run this after each change of the file'),
    length('--reload-every <length>', 'the least time between two changes (default: 1m)'),
    length('--keep <length>', 'drop older history (default: keep all)'),
    length('--checkpoint-every <length>', 'time between checkpoints (default: 30s, more for large tables)'),
  ],
});

export function addMonitor(program: Command): void {
  const command = program
    .command('monitor')
    .description('watch a router or a feed, and print alerts as ndjson')
    .addHelpText(
      'after',
      '\nExamples:\n  bgptrace monitor --network network.yml --ris-live\n' +
        '  bgptrace monitor --bmp 11019 --watch 192.0.2.0/24\n  bgptrace monitor --ris-live --watch AS64500 --metrics 9179',
    )
    .action(run);
  for (const [heading, options] of Object.entries(optionGroups()))
    for (const option of options) command.addOption(option.helpGroup(heading));
  addSideDataOptions(command);
  const rpkiOptions = [
    length('--vrp-every <length>', 'how often to look at --vrp-file again (default: 2s, and 10m for a URL)'),
    text('--rtr <host:port>', 'follow the VRPs and ASPAs of this RPKI cache'),
  ];
  for (const option of rpkiOptions) command.addOption(option.helpGroup('Side data:'));
}

function settingsOf(flags: Flags): MonitorSettings {
  const {
    collector,
    dnsZone,
    dnsServer,
    dnsSource,
    dnsDs,
    dnsTimeout,
    period,
    admitAfter,
    minUsage,
    alpha,
    reverify,
    ...rest
  } = flags;
  const filter = Object.entries({ period, admitAfter, minUsage, alpha, reverify }).map(([name, values = []]) => {
    const [value, ...more] = [values].flat();
    if (more.length > 0) throw new UsageError('a monitor runs one filter, so give each of its settings one value');
    return [name, value];
  });
  const sources: Record<string, string[]> = {};
  for (const [peer, source] of dnsSource ?? []) sources[peer] = [...(sources[peer] ?? []), source];
  const hasDns = [dnsZone, dnsServer, dnsSource, dnsDs, dnsTimeout].some((value) => value !== undefined);
  const dns = { zone: dnsZone ?? '', servers: dnsServer ?? [], sources, ds: dnsDs, timeout: dnsTimeout };
  return { ...rest, ...Object.fromEntries(filter), collectors: collector, dns: hasDns ? dns : undefined };
}

/** From here on, SIGHUP no longer ends the process. */
function hangups(): () => boolean {
  let isAsked = false;
  process.on('SIGHUP', () => {
    isAsked = true;
  });
  return () => {
    const wasAsked = isAsked;
    isAsked = false;
    return wasAsked;
  };
}

async function run(flags: Flags): Promise<void> {
  const takeReloadRequest = flags.network === undefined ? undefined : hangups();
  const { monitor } = await import('../runs/monitor/monitor.js');
  try {
    await monitor({
      ...settingsOf(flags),
      signal: interruption(() => say('Stopping at a checkpoint; press Ctrl-C again to stop now.')),
      takeReloadRequest,
      writeLine: takeOverOutput(),
      onNotice: say,
      onWarning: warn,
    });
    say('Stopped. The same command resumes from here.');
  } finally {
    // All is stored by now, and a line that nobody reads would keep the process alive.
    setImmediate(() => process.exit());
  }
}
