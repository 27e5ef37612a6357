import { formatEndpoint } from '../../sources/live/endpoint.js';
import { explainStoreError } from '../../store/database.js';
import { contextOf, type MonitorContext } from './context.js';
import { FeedRun } from './feed-run.js';
import { FileRun } from './file-run.js';
import { Lookout } from './lookout.js';
import { checkSettings, type MonitorSettings, readsFiles } from './settings.js';

/** Analyses a live input and raises alerts, until the signal stops it. */
export async function monitor(settings: MonitorSettings): Promise<void> {
  checkSettings(settings);
  const failure = new AbortController();
  const context = await contextOf(settings, failure);
  try {
    if (await context.clock.start(context.signal)) await watch(context);
    failure.signal.throwIfAborted();
  } catch (error) {
    throw explainStoreError(context.db, error);
  } finally {
    context.journal.close();
  }
}

async function watch(context: MonitorContext): Promise<void> {
  const lookout = new Lookout(context);
  let server: { close(): void } | undefined;
  try {
    const run = new (readsFiles(context.settings) ? FileRun : FeedRun)(context, lookout);
    if (context.metrics) {
      const { serveMetrics } = await import('./metrics.js');
      const served = await serveMetrics(context.metrics, [...run.metrics(), ...lookout.metrics()]);
      server = served;
      context.notice(`Serving metrics at http://${formatEndpoint(served.endpoint)}/metrics`);
    }
    await run.run();
  } finally {
    server?.close();
    await lookout.close();
  }
}
