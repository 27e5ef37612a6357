import { createServer, type Server } from 'node:http';
import { Counter, Gauge, Registry } from 'prom-client';
import { type Endpoint, listen } from '../../sources/live/endpoint.js';

/** A metric whose values are read at each scrape: one number, or one for each value of its labels. */
export interface Metric {
  /** A counter if it ends in `_total`. */
  name: string;
  help: string;
  label?: string | string[];
  read(): number | Record<string, number> | [labels: string[], value: number][];
}

const MAX_CONNECTIONS = 32;
const IDLE_MS = 10_000;

function register(registry: Registry, { name, help, label, read }: Metric): void {
  const Kind = name.endsWith('_total') ? Counter : Gauge;
  const metric: Counter | Gauge = new Kind({
    name,
    help,
    labelNames: [label ?? []].flat(),
    registers: [registry],
    collect() {
      const values = read();
      metric.reset();
      if (typeof values === 'number') metric.inc(values);
      else if (Array.isArray(values)) for (const [labels, value] of values) metric.labels(...labels).inc(value);
      else for (const [key, value] of Object.entries(values)) metric.labels(key).inc(value);
    },
  });
}

/** Serves `/metrics` for Prometheus. */
export async function serveMetrics(
  endpoint: Endpoint,
  metrics: Metric[],
): Promise<{ endpoint: Endpoint; close(): void }> {
  const registry = new Registry();
  for (const metric of metrics) register(registry, metric);
  const server: Server = createServer((request, response) => {
    if (request.url?.split('?')[0] !== '/metrics') response.writeHead(404).end('The metrics are at /metrics.\n');
    else {
      registry.metrics().then(
        (text) => response.writeHead(200, { 'content-type': registry.contentType }).end(text),
        () => response.writeHead(500).end(),
      );
    }
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.setTimeout(IDLE_MS);
  return {
    endpoint: await listen(server, endpoint, 'metrics'),
    close: () => server.close().closeAllConnections(),
  };
}
