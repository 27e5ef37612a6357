import { parseDuration } from '../../base/time.js';
import { DEFAULT_OPTIONS } from '../../engine/collector.js';
import { checkMap, inheritMap } from '../../features/map/inherit.js';
import type { LiveVerifier } from '../../features/path-filter/live/verifications.js';
import { combinations, type Settings } from '../../features/path-filter/settings.js';
import type { Watched } from '../../features/path-filter/watch-list.js';
import { resolveWatched } from '../../features/path-filter/watcher.js';
import { Owners } from '../../features/side/owners.js';
import { lastingSideData, type SideTimeline } from '../../features/side/side-data.js';
import { readSideFiles } from '../../features/side/side-files.js';
import { proxyFor } from '../../sources/archive/proxy.js';
import { type Endpoint, parseEndpoint, parseUrl } from '../../sources/live/endpoint.js';
import type { LiveRpki } from '../../sources/rpki/live.js';
import { DEFAULT_DATABASE, withDatabase } from '../../store/database.js';
import { readSettings } from '../../store/settings.js';
import { adoptPassSettings } from '../analyze/pass-settings.js';
import { MonitorClock, SYSTEM_CLOCK } from './clock.js';
import { Journal } from './journal.js';
import type { NetworkSource } from './network/source.js';
import { type MonitorSettings, readsFiles } from './settings.js';
import { liveVerifier } from './verifier.js';
import { throttled } from './warnings.js';

interface EngineSettings {
  inferResets: boolean;
  exchangeWindow: number;
  history: boolean;
  watched: Watched;
}

/** The user's settings, read and checked, and what all parts of one run share. */
export interface MonitorContext {
  settings: MonitorSettings;
  db: string;
  engine: EngineSettings;
  /** Close it when done. */
  journal: Journal;
  clock: MonitorClock;
  filterSettings: Settings;
  verifier: LiveVerifier;
  sideAt: SideTimeline;
  network: NetworkSource | undefined;
  /** With a network, they take the place of those that the database has. */
  owners: Owners;
  /** Whether the user has given a watch list. With a network and none, that of the database stays, and raises nothing. */
  hasWatchList: boolean;
  /** If there is one, its set takes the place of the side data's. */
  rpki: LiveRpki | undefined;
  webhook: URL | undefined;
  risLive: URL | undefined;
  metrics: Endpoint | undefined;
  /** Aborted by the user, or by `fail`. */
  signal: AbortSignal;
  notice(message: string): void;
  warn(message: string): void;
  /** Ends the run with an error that arose outside its main loop. */
  fail(error: unknown): void;
}

const RIS_LIVE_URL = 'wss://ris-live.ripe.net/v1/ws/?client=bgptrace';

/** Makes the database if there is none. One that `analyze` made keeps its settings, but the watch list must match. */
function adoptDatabase(path: string, watched: Watched, { map, network, onWarning }: MonitorSettings): EngineSettings {
  if (map !== undefined) checkMap(map);
  return withDatabase(
    path,
    'create',
    (db) => {
      const stored = readSettings(db);
      const window = stored['exchange-window'];
      const engine = {
        inferResets: stored['infer-resets'] !== false,
        exchangeWindow: typeof window === 'string' ? parseDuration(window) : DEFAULT_OPTIONS.exchangeWindow,
        history: stored.history !== false,
        watched:
          network !== undefined && watched.length === 0 ? ((stored.watch as Watched | undefined) ?? []) : watched,
      };
      db.transaction(() => adoptPassSettings(db, { ...engine, start: undefined, end: undefined })).immediate();
      if (map !== undefined) db.transaction(() => inheritMap(db, map)).immediate();
      return engine;
    },
    onWarning,
  );
}

/** The last second that the database has counted of any collector; 0 if there is none. */
export const countedUntil = (path: string): number =>
  withDatabase(path, 'read', (db) => db.prepare<[], number | null>('SELECT max(end) FROM spans').pluck().get()) ?? 0;

export async function contextOf(
  settings: MonitorSettings,
  rpki: LiveRpki | undefined,
  failure: AbortController,
): Promise<MonitorContext> {
  const { db = DEFAULT_DATABASE, clock = SYSTEM_CLOCK, webhook, metrics, risLiveUrl = RIS_LIVE_URL, signal } = settings;
  const overrides = await readSideFiles({ ...settings, vrpFile: undefined }, settings);
  const network =
    settings.network === undefined
      ? undefined
      : new (await import('./network/source.js')).NetworkSource(settings.network);
  const owners = new Owners();
  const sideAt = lastingSideData(db, { ...overrides, owners: network && owners }, settings.onWarning);
  const checked = {
    webhook: webhook === undefined ? undefined : parseUrl(webhook, '--webhook', ['https', 'http']),
    risLive: settings.risLive ? parseUrl(risLiveUrl, '--ris-live-url', ['wss', 'ws']) : undefined,
    metrics: metrics === undefined ? undefined : parseEndpoint(metrics),
    filterSettings: combinations(settings)[0],
    verifier: liveVerifier(settings, rpki, sideAt),
  };
  if (checked.risLive) proxyFor(checked.risLive);
  if (checked.webhook?.protocol === 'https:') proxyFor(checked.webhook);
  await rpki?.start(signal);
  // Last, so that a mistake above leaves no file behind.
  const watched = resolveWatched(settings);
  const engine = adoptDatabase(db, watched, settings);
  const warn = throttled(settings, clock.steady);
  const clockOptions = { countedUntil: readsFiles(settings) ? undefined : countedUntil(db), warn };
  const journal = new Journal(db, settings.onWarning);
  return {
    ...checked,
    settings,
    rpki,
    db,
    engine,
    journal,
    sideAt,
    network,
    owners,
    hasWatchList: watched.length > 0,
    clock: new MonitorClock(clock, journal, clockOptions),
    signal: AbortSignal.any(signal ? [signal, failure.signal] : [failure.signal]),
    notice: (message) => settings.onNotice?.(message),
    warn,
    fail: (error) => failure.abort(error),
  };
}
