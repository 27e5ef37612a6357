import { accessSync, constants } from 'node:fs';
import { dirname } from 'node:path';
import { BgptraceError, messageOf, UsageError } from '../../base/errors.js';
import type { SideFiles } from '../../features/incidents/side/side-data.js';
import type { DnsSettings } from '../../features/path-filter/live/dns/verifier.js';
import type { Settings } from '../../features/path-filter/settings.js';
import type { AsyncVerifier, VerifierName } from '../../features/path-filter/verifiers.js';
import type { WatchOptions } from '../../features/path-filter/watcher.js';
import { parsePrefix } from '../../formats/bgp/address.js';
import type { BmpView } from '../../formats/bmp/views.js';
import type { ArchiveOptions } from '../../sources/archive/archive.js';
import { isLoopback, parseEndpoint } from '../../sources/live/endpoint.js';
import type { Alert } from './alerts/alert.js';
import type { MonitorClock } from './clock.js';

/** docs/monitor.md explains each. Lengths of time are in seconds. */
export interface MonitorSettings extends WatchOptions, ArchiveOptions, SideFiles, Partial<Settings> {
  db?: string;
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
  verifier?: VerifierName | 'dns' | AsyncVerifier;
  allowFile?: string;
  dns?: DnsSettings;
  webhook?: string;
  metrics?: string;
  filterFile?: string;
  filterFormat?: 'bird' | 'frr';
  reloadCommand?: string;
  reloadEvery?: number;
  keep?: number;
  checkpointEvery?: number;
  signal?: AbortSignal;
  onAlert?: (alert: Alert) => void;
  onNotice?: (message: string) => void;
  onWarning?: (message: string) => void;
  /** These two are for tests, which cannot wait for hours. */
  clock?: MonitorClock;
  risLiveTiming?: { pingMs: number; firstRetryMs: number };
}

export const readsFiles = ({ collectors = [], follow }: MonitorSettings): boolean =>
  collectors.length > 0 || follow !== undefined;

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
  needs(settings.start, '--start', !isStreaming, '--collector or --follow');
  needs(settings.reloadCommand, '--reload-command', filterFile !== undefined, '--filter-file');
  needs(settings.dns, 'each --dns option', verifier === 'dns', '--verifier dns');
  needs(settings.allowFile, '--allow-file', verifier === 'list', '--verifier list');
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
