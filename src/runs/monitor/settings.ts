import { accessSync, constants } from 'node:fs';
import { dirname } from 'node:path';
import { BgptraceError, messageOf, UsageError } from '../../base/errors.js';
import type { NetworkDescription } from '../../features/network/file/keys.js';
import type { DnsVerifierOptions } from '../../features/path-filter/live/dns/verifier.js';
import type { AsyncVerifier, VerifierName } from '../../features/path-filter/verifiers.js';
import { parsePrefix } from '../../formats/bgp/address.js';
import type { BmpView } from '../../formats/bmp/views.js';
import { isRis, parseCollector, parseUrl } from '../../sources/archive/layout.js';
import { isLoopback, parseEndpoint } from '../../sources/live/endpoint.js';
import type { Alert, NetworkAlert } from './alerts/alert.js';
import type { SystemClock } from './clock.js';

/** The flags of `bgptrace monitor`, which docs/monitor.md explains. Lengths of time are in seconds. */
export interface MonitorOptions {
  db?: string;
  map?: string;
  bmp?: string;
  bmpAllow?: string[];
  bmpView?: BmpView;
  bmpMaxConnections?: number;
  risLive?: boolean;
  risLiveUrl?: string;
  collectors?: string[];
  follow?: string;
  start?: number;
  pollEvery?: number;
  cacheDir?: string;
  mirror?: string;
  stallTimeout?: number;
  /** It takes the place of the root and gTLD servers, unless it holds `root` and `gtld`. */
  watch?: string[];
  watchFile?: string | string[];
  period?: number;
  admitAfter?: number;
  minUsage?: number;
  alpha?: number;
  reverify?: number;
  verifier?: VerifierName | 'dns' | AsyncVerifier;
  vrpFile?: string;
  vrpEvery?: number;
  rtr?: string;
  allowFile?: string;
  dns?: DnsVerifierOptions;
  asRel?: string;
  asOrg?: string;
  scrubber?: number[];
  webhook?: string;
  metrics?: string;
  filterFile?: string;
  filterFormat?: 'bird' | 'frr';
  reloadCommand?: string;
  reloadEvery?: number;
  keep?: number;
  checkpointEvery?: number;
  /** Stops the monitor at a checkpoint. */
  signal?: AbortSignal;
  /** Called once an alert is stored. If it throws, the monitor fails, and the next run gives the alert again. */
  onAlert?: (alert: Alert) => void;
  /** The addresses that it listens on, connections, and the verifier's findings. */
  onNotice?: (message: string) => void;
  onWarning?: (message: string) => void;
}

/** The same for a monitor that is told what is yours. docs/network.md describes its alerts. */
export interface NetworkMonitorOptions extends Omit<MonitorOptions, 'onAlert'> {
  /** The path of a network file, which is read again when it changes, or what such a file holds. */
  network: string | NetworkDescription;
  /** With `risLive`: the collector whose archive gives the starting table, or `none`. */
  startingTable?: string;
  /** It gets an `Alert`, which has no `severity`, only with `watch`, `watchFile` or `filterFile`. */
  onAlert?: (alert: NetworkAlert | Alert) => void;
}

/** Either, with what only the command line and tests give. */
export interface MonitorSettings extends Partial<NetworkMonitorOptions> {
  /** Whether the user has asked, since the last call, for the network file to be read again. */
  takeReloadRequest?: () => boolean;
  /** Takes each alert as a line of JSON, and settles when that has left the process. The monitor does not wait. */
  writeLine?: (line: string) => Promise<void>;
  /** These two are for tests, which cannot wait for hours. */
  clock?: SystemClock;
  risLiveTiming?: { pingMs: number; firstRetryMs: number };
}

export const readsFiles = ({ collectors = [], follow }: MonitorSettings): boolean =>
  collectors.length > 0 || follow !== undefined;

export const LOOPBACK = ['127.0.0.0/8', '::1'];
/** It has the most peers with full tables. */
const STARTING_COLLECTOR = 'rrc00';
const NO_TABLE = 'none';

/** Undefined if no starting table is to be fetched. Another service than RIPE's need not have RIPE's peers. */
export function startingCollector({
  network,
  risLive,
  risLiveUrl,
  mirror,
  startingTable,
}: MonitorSettings): string | undefined {
  if (network === undefined || !risLive || startingTable === NO_TABLE) return undefined;
  if (risLiveUrl !== undefined && mirror === undefined) return undefined;
  return parseCollector(startingTable ?? STARTING_COLLECTOR);
}

/** Refuses what cannot work, before any file is made. */
export function checkSettings(settings: MonitorSettings): void {
  const { bmp, risLive, follow, collectors = [], filterFile, verifier } = settings;
  const isStreaming = bmp !== undefined || risLive === true;
  const needs = (given: unknown, name: string, isMet: boolean, other: string): void => {
    if (given !== undefined && !isMet) throw new UsageError(`${name} needs ${other}`);
  };
  if (!isStreaming && !readsFiles(settings))
    throw new UsageError('say what to monitor: --bmp, --ris-live, --collector or --follow');
  if (isStreaming && readsFiles(settings))
    throw new UsageError('one monitor reads either files or live feeds; run a second one with another --db');
  if (follow !== undefined && collectors.length > 1)
    throw new UsageError('--follow takes one --collector, as its name');
  needs(settings.bmpAllow, '--bmp-allow', bmp !== undefined, '--bmp');
  needs(settings.risLiveUrl, '--ris-live-url', risLive === true, '--ris-live');
  needs(
    settings.startingTable,
    '--starting-table',
    risLive === true && settings.network !== undefined,
    '--ris-live and --network',
  );
  const starting = startingCollector(settings);
  if (settings.startingTable !== NO_TABLE)
    needs(settings.startingTable, 'with --ris-live-url, --starting-table', starting !== undefined, '--mirror');
  if (starting !== undefined && !isRis(starting))
    throw new UsageError(`--starting-table takes a collector of RIS, like ${STARTING_COLLECTOR}, or ${NO_TABLE}`);
  if (starting !== undefined && settings.mirror !== undefined) parseUrl(settings.mirror);
  needs(settings.start, '--start', !isStreaming, '--collector or --follow');
  needs(settings.reloadCommand, '--reload-command', filterFile !== undefined, '--filter-file');
  needs(settings.dns, 'each --dns option', verifier === 'dns', '--verifier dns');
  needs(settings.allowFile, '--allow-file', verifier === 'list', '--verifier list');
  needs(settings.vrpEvery, '--vrp-every', settings.vrpFile !== undefined, '--vrp-file');
  if (settings.rtr !== undefined && settings.vrpFile !== undefined)
    throw new UsageError('a monitor has one source of RPKI, so give either --rtr or --vrp-file');
  if (settings.vrpEvery === 0) throw new UsageError('--vrp-every must be at least 1s');
  if (verifier === 'dns' && (bmp === undefined || risLive || /^(loc|out)/.test(settings.bmpView ?? '')))
    throw new UsageError(
      "the DNS verifier asks over a neighbour's route, so it needs --bmp alone, with an incoming view",
    );
  if (settings.pollEvery === 0 || settings.checkpointEvery === 0 || settings.keep === 0)
    throw new UsageError('--poll-every, --checkpoint-every and --keep must be at least 1s');
  if (bmp !== undefined && !isLoopback(parseEndpoint(bmp).address) && !settings.bmpAllow?.length)
    throw new UsageError('BMP has no authentication, so name your routers with --bmp-allow');
  settings.bmpAllow?.forEach((prefix) => void parsePrefix(prefix));
  if (filterFile !== undefined) checkWritable(filterFile);
}

function checkWritable(path: string): void {
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw new BgptraceError(`cannot write ${path}: ${messageOf(error)}`, { code: 'cannot_write' });
  }
}
