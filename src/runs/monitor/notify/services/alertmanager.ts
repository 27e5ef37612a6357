/** Alertmanager's API v2. It knows an alert by its labels, so what may change is in the annotations. */
import { printable } from '../../../../output/cells.js';
import { type Channel, type Message, type Notice, severityOf, TEST_KIND } from '../channel.js';
import { post } from '../post.js';
import { headline, linkOf } from '../words.js';

const PATH = '/api/v2/alerts';
/** With no end, `resolve_timeout` would call an alert over whenever the monitor is stopped for five minutes. */
const LIFE_MS = 3_600_000;
const TEST_LIFE_MS = 300_000;

function entryOf(alert: Notice, endsAt: number): object {
  const { id, kind, text, prefix, as_path } = alert;
  return {
    labels: { alertname: kind, service: 'bgptrace', severity: severityOf(alert), alert_id: id },
    annotations: {
      summary: headline({ ...alert, state: alert.state === 'close' ? 'close' : 'open' }),
      description: printable(text),
      prefix: prefix ?? undefined,
      as_path: as_path ?? undefined,
    },
    // It refuses an alert that ends before it starts, as one might if a router's clock is ahead.
    startsAt: new Date(Math.min(Date.parse(alert.start), Date.now(), endsAt)).toISOString(),
    endsAt: new Date(endsAt).toISOString(),
    generatorURL: linkOf(alert),
  };
}

const firing = (alert: Notice): object =>
  entryOf(alert, Date.now() + (alert.kind === TEST_KIND ? TEST_LIFE_MS : LIFE_MS));

/** Under new labels it is a new alert, so the one under the old labels must end. */
function entriesOf({ alert, earlier }: Message): object[] {
  const known = earlier?.alert ?? alert;
  const asKnown = { ...alert, kind: known.kind, severity: severityOf(known) };
  if (alert.end !== null) return [entryOf(asKnown, Math.min(Date.parse(alert.end), Date.now()))];
  const isSame = asKnown.kind === alert.kind && asKnown.severity === severityOf(alert);
  return isSame ? [firing(alert)] : [entryOf(known, Date.now()), firing(alert)];
}

export function alertmanager(given: URL): Channel {
  const url = new URL(given);
  url.pathname = url.pathname.replace(/(\/api\/v[12](\/alerts)?)?\/*$/, PATH);
  return {
    send: (message, signal) => post(url, entriesOf(message), signal),
    remind: (open, signal) => post(url, open.map(firing), signal),
  };
}
