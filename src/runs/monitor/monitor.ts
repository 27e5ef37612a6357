import { formatEndpoint } from '../../sources/live/endpoint.js';
import type { LiveRpki } from '../../sources/rpki/live.js';
import { explainStoreError } from '../../store/database.js';
import { contextOf, type MonitorContext } from './context.js';
import { FeedRun } from './feed-run.js';
import { FileRun } from './file-run.js';
import { Lookout } from './lookout.js';
import { liveRpkiOf } from './rpki.js';
import { checkSettings, type MonitorSettings, readsFiles } from './settings.js';

/** Analyses a live input and raises alerts, until the signal stops it. */
export async function monitor(settings: MonitorSettings): Promise<void> {
  checkSettings(settings);
  const rpki = liveRpkiOf(settings);
  try {
    await run(settings, rpki);
  } finally {
    await rpki?.close();
  }
}

async function run(settings: MonitorSettings, rpki: LiveRpki | undefined): Promise<void> {
  const failure = new AbortController();
  const context = await contextOf(settings, rpki, failure);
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
    const input = new (readsFiles(context.settings) ? FileRun : FeedRun)(context, lookout);
    if (context.metrics) {
      const { serveMetrics } = await import('./metrics.js');
      const served = await serveMetrics(context.metrics, [...input.metrics(), ...lookout.metrics()]);
      server = served;
      context.notice(`Serving metrics at http://${formatEndpoint(served.endpoint)}/metrics`);
    }
    await input.run();
  } finally {
    server?.close();
    await lookout.close();
  }
}
