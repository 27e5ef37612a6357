import type { Channel } from '../channel.js';
import { post } from '../post.js';

/** The alert as it is, for a program. */
export const webhook = (url: URL): Channel => ({
  send: ({ alert, key }, signal) => post(url, alert, signal, { headers: { 'idempotency-key': key } }),
});
