import { readSideData } from '../../features/incidents/side/side-data.js';
import { combinations } from '../../features/path-filter/settings.js';
import { resolveWatched } from '../../features/path-filter/watcher.js';
import { formatEndpoint, parseEndpoint, parseUrl } from '../../sources/live/endpoint.js';
import { DEFAULT_DATABASE, explainStoreError } from '../../store/database.js';
import { SYSTEM_CLOCK } from './clock.js';
import { FeedRun } from './feed-run.js';
import { FileRun } from './file-run.js';
import { Lookout, type MonitorContext } from './lookout.js';
import { checkSettings, type MonitorSettings, readsFiles } from './options.js';
import { liveVerifier } from './verifier.js';
import { throttled } from './warnings.js';

async function contextOf(settings: MonitorSettings, failure: AbortController): Promise<MonitorContext> {
  const { db = DEFAULT_DATABASE, clock = SYSTEM_CLOCK, webhook, signal } = settings;
  let latest = 0;
  // The system's clock may be set back; ours then waits for it.
  const now = (): number => {
    latest = Math.max(latest, Math.floor(clock.now()));
    return latest;
  };
  return {
    settings,
    db,
    webhook: webhook === undefined ? undefined : parseUrl(webhook, '--webhook', ['https', 'http']),
    watched: resolveWatched(settings),
    filterSettings: combinations(settings)[0],
    verifier: liveVerifier(settings),
    side: await readSideData(settings),
    signal: AbortSignal.any(signal ? [signal, failure.signal] : [failure.signal]),
    nextTick: clock.nextTick,
    now,
    notice: (message) => settings.onNotice?.(message),
    warn: throttled(settings, now),
    fail: (error) => failure.abort(error),
  };
}

/** Analyses a live input and raises alerts, until the signal stops it. */
export async function monitor(settings: MonitorSettings): Promise<void> {
  checkSettings(settings);
  const metricsAt = settings.metrics === undefined ? undefined : parseEndpoint(settings.metrics);
  const failure = new AbortController();
  const context = await contextOf(settings, failure);
  const lookout = new Lookout(context);
  let server: { close(): void } | undefined;
  try {
    const run = new (readsFiles(settings) ? FileRun : FeedRun)(context, lookout);
    if (metricsAt) {
      const { serveMetrics } = await import('./metrics.js');
      const served = await serveMetrics(metricsAt, [...run.metrics(), ...lookout.metrics()]);
      server = served;
      context.notice(`Serving metrics at http://${formatEndpoint(served.endpoint)}/metrics`);
    }
    await run.run();
    failure.signal.throwIfAborted();
  } catch (error) {
    throw explainStoreError(context.db, error);
  } finally {
    server?.close();
    await lookout.close();
  }
}
