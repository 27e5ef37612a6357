/** `network test`: one message to each destination, by the way that a monitor's alerts take. */
import { randomUUID } from 'node:crypto';
import { UsageError } from '../../../base/errors.js';
import { formatTime } from '../../../base/time.js';
import { type Destination, type Network, SERVICES } from '../../../features/network/network.js';
import { column, optional, type RowOf } from '../../../output/columns.js';
import { type Notice, Rejection, TEST_KIND } from './channel.js';
import { keyOf } from './outbox.js';
import { attempt, outletOf } from './outlets.js';

export const TRIAL_COLUMNS = {
  name: column.text("the destination's name", { rank: 'key' }),
  to: column.choice(SERVICES, 'its service'),
  result: column.choice(['sent', 'failed'], 'whether the service took the message', { rank: 'key' }),
  error: optional(column.text('why it failed', { rank: 'key' })),
};

/** It has the fields of a real alert, for the programs that read a webhook. */
function alertFor({ name, severity }: Destination, site: string | undefined): Notice {
  const facts = { prefix: null, as_path: null, prefixes: 0, origin_asn: null, neighbour_asn: null, peers: 0 };
  return {
    id: `test-${randomUUID()}`,
    state: 'open',
    kind: TEST_KIND,
    severity,
    start: formatTime(Math.floor(Date.now() / 1000)),
    end: null,
    ...facts,
    text: `This is a test of the destination "${name}" by bgptrace. Nothing is wrong, and no closing message follows.`,
    url: site ?? null,
  };
}

async function faultOf(destination: Destination, site: string | undefined): Promise<string | undefined> {
  try {
    const outlet = outletOf(destination);
    const alert = alertFor(destination, site);
    const message = { alert, key: keyOf(alert.id), earlier: undefined };
    const result = await attempt(outlet, (signal) => outlet.channel.send(message, signal));
    return result instanceof Rejection ? result.message : result;
  } catch (error) {
    if (error instanceof UsageError) return error.message;
    throw error;
  }
}

export function tryDestinations({ notify, site }: Network): Promise<RowOf<typeof TRIAL_COLUMNS>[]> {
  return Promise.all(
    notify.map(async (destination) => {
      const error = (await faultOf(destination, site)) ?? null;
      return { name: destination.name, to: destination.to, result: error === null ? 'sent' : 'failed', error };
    }),
  );
}
