import { formatEndpoint } from '../../sources/live/endpoint.js';
import { explainStoreError } from '../../store/database.js';
import { contextOf } from './context.js';
import { FeedRun } from './feed-run.js';
import { FileRun } from './file-run.js';
import { Lookout } from './lookout.js';
import { checkSettings, type MonitorSettings, readsFiles } from './settings.js';

/** Analyses a live input and raises alerts, until the signal stops it. */
export async function monitor(settings: MonitorSettings): Promise<void> {
  checkSettings(settings);
  const failure = new AbortController();
  const context = await contextOf(settings, failure);
  const lookout = new Lookout(context);
  let server: { close(): void } | undefined;
  try {
    const run = new (readsFiles(settings) ? FileRun : FeedRun)(context, lookout);
    if (context.metrics) {
      const { serveMetrics } = await import('./metrics.js');
      const served = await serveMetrics(context.metrics, [...run.metrics(), ...lookout.metrics()]);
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
