/** Live monitoring, and the DNS verifier on its own. */
import * as v from 'valibot';
import type { AsyncVerifier, VerifierName } from '../features/path-filter/verifiers.js';
import { BMP_VIEWS, type BmpView } from '../formats/bmp/views.js';
import type { Alert } from '../runs/monitor/alerts/alert.js';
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
} from './option-checks.js';

export type { Alert };

export interface DnsVerifierOptions {
  /** Such as `example.com`, or `.` for the root. */
  zone: string;
  /** At least three addresses, each with a port if it is not 53. */
  servers: string[];
  /** By a peer's address, the local address (or one of each family) whose packets are routed through that peer. */
  sources: Record<string, string | string[]>;
  /** The zone's DS records, as `dig` prints them. */
  ds?: string[];
  /** Seconds to wait for each of three tries; 2 by default. */
  timeout?: number;
}

/** The flags of `bgptrace monitor`, which docs/monitor.md explains. Lengths of time are in seconds. */
export interface MonitorOptions {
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
  cacheDir?: string;
  mirror?: string;
  stallTimeout?: number;
  watch?: string[];
  watchFile?: string | string[];
  period?: number;
  admitAfter?: number;
  minUsage?: number;
  alpha?: number;
  reverify?: number;
  verifier?: VerifierName | 'dns' | AsyncVerifier;
  vrpFile?: string;
  allowFile?: string;
  dns?: DnsVerifierOptions;
  asRel?: string;
  asOrg?: string;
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

const oneOf = (names: readonly string[]): Kind => [v.picklist(names), `one of ${names.join(', ')}`];
const VERIFIERS = ['accept', 'origin', 'rpki', 'list', 'dns'];

const DNS: Record<keyof DnsVerifierOptions, Kind> = {
  zone: TEXT,
  servers: list(TEXT),
  sources: [v.record(v.string(), oneOrList(TEXT)[0]), 'an object of addresses'],
  ds: list(TEXT),
  timeout: SECONDS,
};

const MONITOR: Record<keyof MonitorOptions, Kind> = {
  db: TEXT,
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
  allowFile: TEXT,
  dns: [v.object({}), 'an object'],
  asRel: TEXT,
  asOrg: TEXT,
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
export async function monitor(options: MonitorOptions): Promise<void> {
  checked('monitor', options, MONITOR);
  if (options.dns) checked('dns', options.dns, DNS);
  const run = await import('../runs/monitor/monitor.js');
  return run.monitor(options);
}

/** Checks a route by asking the DNS servers behind it. The caller must see to it that the peer uses the route now. */
export async function dnsVerifier(options: DnsVerifierOptions): Promise<AsyncVerifier> {
  const { DnsVerifier } = await import('../features/path-filter/live/dns/verifier.js');
  const verifier = new DnsVerifier(checked('dnsVerifier', options, DNS));
  return async (candidate) => (await verifier.check(candidate)).verdict;
}
