/** Live monitoring, and the DNS verifier on its own. */
import * as v from 'valibot';
import type { NetworkDescription } from '../features/network/file/keys.js';
import type { DnsVerifierOptions } from '../features/path-filter/live/dns/verifier.js';
import type { AsyncVerifier } from '../features/path-filter/verifiers.js';
import { BMP_VIEWS } from '../formats/bmp/views.js';
import type { Alert, NetworkAlert } from '../runs/monitor/alerts/alert.js';
import type { MonitorOptions, NetworkMonitorOptions } from '../runs/monitor/settings.js';
import {
  checked,
  FLAG,
  FUNCTION,
  type Kind,
  list,
  NUMBER,
  oneOrList,
  SECONDS,
  SIGNAL,
  TEXT,
  THREADS,
  TIME,
  WHOLE,
} from './option-checks.js';

export type { Alert, DnsVerifierOptions, MonitorOptions, NetworkAlert, NetworkDescription, NetworkMonitorOptions };

const oneOf = (names: readonly string[]): Kind => [v.picklist(names), `one of ${names.join(', ')}`];
const VERIFIERS = ['accept', 'origin', 'rpki', 'irr', 'list', 'dns'];

const DNS: Record<keyof DnsVerifierOptions, Kind> = {
  zone: TEXT,
  servers: list(TEXT),
  sources: [v.record(v.string(), oneOrList(TEXT)[0]), 'an object of addresses'],
  ds: list(TEXT),
  timeout: SECONDS,
};

const MONITOR: Record<keyof NetworkMonitorOptions, Kind> = {
  network: [v.union([TEXT[0], v.object({})]), 'a path or an object'],
  startingTable: TEXT,
  db: TEXT,
  map: TEXT,
  bmp: TEXT,
  bmpAllow: list(TEXT),
  bmpView: oneOf(BMP_VIEWS),
  bmpMaxConnections: THREADS,
  risLive: FLAG,
  risLiveUrl: TEXT,
  collectors: list(TEXT),
  follow: TEXT,
  start: TIME,
  pollEvery: SECONDS,
  cacheDir: TEXT,
  mirror: TEXT,
  stallTimeout: SECONDS,
  watch: list(TEXT),
  watchFile: oneOrList(TEXT),
  period: SECONDS,
  admitAfter: SECONDS,
  minUsage: NUMBER,
  alpha: NUMBER,
  reverify: NUMBER,
  verifier: [v.union([v.picklist(VERIFIERS), v.function()]), `a function, or one of ${VERIFIERS.join(', ')}`],
  vrpFile: TEXT,
  vrpEvery: SECONDS,
  rtr: TEXT,
  allowFile: TEXT,
  dns: [v.object({}), 'an object'],
  asRel: TEXT,
  asOrg: TEXT,
  scrubber: list(WHOLE),
  webhook: TEXT,
  metrics: TEXT,
  filterFile: TEXT,
  filterFormat: oneOf(['bird', 'frr']),
  reloadCommand: TEXT,
  reloadEvery: SECONDS,
  keep: SECONDS,
  checkpointEvery: SECONDS,
  signal: SIGNAL,
  onAlert: FUNCTION,
  onNotice: FUNCTION,
  onWarning: FUNCTION,
};

/** Analyses a live input and raises alerts, until the signal stops it. */
export function monitor(options: NetworkMonitorOptions): Promise<void>;
export function monitor(options: MonitorOptions): Promise<void>;
export async function monitor(options: MonitorOptions | NetworkMonitorOptions): Promise<void> {
  checked('monitor', options, MONITOR);
  if (options.dns) checked('dns', options.dns, DNS);
  const run = await import('../runs/monitor/monitor.js');
  // Only a network raises what is no `Alert`.
  return run.monitor(options as Partial<NetworkMonitorOptions>);
}

/** Checks a route by asking the DNS servers behind it. The caller must see to it that the peer uses the route now. */
export async function dnsVerifier(options: DnsVerifierOptions): Promise<AsyncVerifier> {
  const { DnsVerifier } = await import('../features/path-filter/live/dns/verifier.js');
  const verifier = new DnsVerifier(checked('dnsVerifier', options, DNS));
  return async (candidate) => (await verifier.check(candidate)).verdict;
}
