import { randomUUID } from 'node:crypto';
import type { Destination } from '../../../features/network/network.js';
import type { Journal } from '../journal.js';
import type { Metric } from '../metrics.js';
import type { Notice } from './channel.js';
import { PlainOutbox } from './outbox.js';
import { type NamedOutlet, plainOutlet } from './outlets.js';
import { RankedOutbox } from './ranked-outbox.js';
import { Sender, type SenderOptions } from './sender.js';

interface Line {
  destination: Destination;
  outbox: RankedOutbox;
  sender: Sender;
}

/** The journal's section that says whose each outbox is. */
const ROSTER = 'destinations';

const placeOf = ({ to, urlEnv, mail }: Destination): string => JSON.stringify([to, urlEnv, mail?.recipients]);
/** How a destination is known again after an edit. The surest way comes first. */
const LIKENESSES: ((destination: Destination) => string)[] = [
  (destination) => `${placeOf(destination)} ${destination.name}`,
  placeOf,
  ({ to, name }) => `${to} ${name}`,
];

/** Gives the outbox that each outlet inherits, and takes those out of `former`. */
function inherit(outlets: NamedOutlet[], former: Map<string, Destination>): Map<NamedOutlet, [string, Destination]> {
  const heirs = new Map<NamedOutlet, [string, Destination]>();
  for (const likeness of LIKENESSES)
    for (const outlet of outlets.filter((outlet) => !heirs.has(outlet))) {
      const match = [...former].find(([, destination]) => likeness(destination) === likeness(outlet.destination));
      if (!match) continue;
      heirs.set(outlet, match);
      former.delete(match[0]);
    }
  return heirs;
}

/** All destinations of a monitor: `--webhook`, and those of the network file. Each has its own outbox and sender. */
export class Notifier {
  private readonly plain: PlainOutbox;
  private readonly webhook: Sender | undefined;
  /** By the name of the outbox. */
  private readonly lines = new Map<string, Line>();

  constructor(
    private readonly journal: Journal,
    private readonly options: SenderOptions & { webhook?: URL },
  ) {
    this.plain = new PlainOutbox(journal);
    this.webhook = options.webhook && new Sender(this.plain, plainOutlet(options.webhook), options);
  }

  /** Call at the start and after each reload, with the alerts that are open, and not inside a transaction. */
  configure(outlets: NamedOutlet[], open: { id: string; facts: Omit<Notice, 'id' | 'state'> }[]): void {
    const { journal, lines, options } = this;
    const alerts = open.map(({ id, facts }): Notice => ({ id, state: 'open', ...facts }));
    const former = new Map(journal.load<Destination>(ROSTER));
    const heirs = inherit(outlets, former);
    journal.atomically(() => {
      for (const [key, destination] of former) this.remove(key, destination);
      for (const outlet of outlets) {
        const { destination } = outlet;
        const [key, before] = heirs.get(outlet) ?? [`notify ${randomUUID()}`, destination];
        if (before.name !== destination.name)
          options.warn(`the destination "${before.name}" is now called "${destination.name}", and keeps its alerts`);
        const outbox = lines.get(key)?.outbox ?? new RankedOutbox(journal, key);
        const sender = lines.get(key)?.sender ?? new Sender(outbox, outlet, options);
        sender.redirect(outlet, placeOf(before) !== placeOf(destination));
        lines.set(key, { destination, outbox, sender });
        journal.put(ROSTER, key, destination);
        outbox.catchUp(alerts, destination.severity);
      }
    });
    this.wake();
  }

  /** Puts an alert in the outboxes that should have it. Call it inside the transaction that stores the alert. */
  post(alert: Notice): void {
    if (this.webhook) this.plain.post(alert);
    for (const { outbox, destination } of this.lines.values()) outbox.post(alert, destination.severity);
  }

  /** Call after that transaction. */
  wake(): void {
    for (const sender of this.senders()) sender.wake();
  }

  async close(): Promise<void> {
    await Promise.all(this.senders().map((sender) => sender.close()));
  }

  metrics(): Metric[] {
    const each = (name: string, help: string, read: (line: Line) => number): Metric => ({
      name: `bgptrace_notify_${name}`,
      label: 'destination',
      help,
      read: () => Object.fromEntries([...this.lines.values()].map((line) => [line.destination.name, read(line)])),
    });
    return [
      {
        name: 'bgptrace_webhook_alerts_total',
        label: 'result',
        help: 'Tries to post an alert.',
        read: () => this.webhook?.counts ?? {},
      },
      { name: 'bgptrace_webhook_waiting', help: 'Alerts that wait for the webhook.', read: () => this.plain.waiting },
      each('delivered_total', 'Messages that a destination took.', ({ sender }) => sender.counts.delivered),
      each('failed_total', 'Tries that failed, and are made again.', ({ sender }) => sender.counts.failed),
      each('dropped_total', 'Messages that were given up.', ({ sender }) => sender.counts.dropped),
      each('waiting', 'Messages that wait for a destination.', ({ outbox }) => outbox.waiting),
    ];
  }

  private senders(): Sender[] {
    return [...(this.webhook ? [this.webhook] : []), ...[...this.lines.values()].map(({ sender }) => sender)];
  }

  private remove(key: string, { name }: Destination): void {
    const line = this.lines.get(key);
    void line?.sender.cut();
    this.lines.delete(key);
    this.journal.put(ROSTER, key, undefined);
    const { waiting, open } = (line?.outbox ?? new RankedOutbox(this.journal, key)).discard();
    this.options.warn(
      `the destination "${name}" is no longer in the network file; ` +
        `waiting messages that are dropped: ${waiting}; alerts whose end it will not hear of: ${open}`,
    );
  }
}
