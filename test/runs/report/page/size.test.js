import { readFileSync } from 'node:fs';
import { parseHTML } from 'linkedom';
import { expect, it } from 'vitest';
import { seeded } from '../../../../fixtures/random.js';
import { manyPrefixes, Trace } from '../../../../fixtures/trace.js';
import { analyzed } from '../../../support/run.js';
import { pageOf, START } from './pages.js';

const HOUR = 3600;
const PEERS = Array.from({ length: 30 }, (_, i) => ({ ip: `192.0.2.${i + 1}`, asn: 64501 + i }));
const WATCHED = manyPrefixes(50);

/** Fills every list and lane: each hour has churn, a reset, and new paths to all the watched prefixes. */
function busyYear() {
  const random = seeded(1);
  const below = (count) => Math.floor(random() * count);
  const trace = new Trace();
  for (let hour = 0; hour < 365 * 24; hour++) {
    const time = START + hour * HOUR;
    const peer = PEERS[below(PEERS.length)];
    const path = (by) => `${by.asn} ${65000 + below(12)} 64496`;
    const prefixes = manyPrefixes(10, 100 + below(20_000));
    trace.drop(time, peer).up(time + 60, peer);
    trace.announce(time + 61, peer, prefixes, path(peer)).endOfRib(time + 62, peer);
    trace.announce(time + 1800, peer, prefixes, `${peer.asn} ${4_200_000_000 + below(5000)}`);
    trace.withdraw(time + 1900, peer, prefixes.slice(5));
    if (hour % 4 === 0) trace.announce(time + 2000, PEERS[0], WATCHED, path(PEERS[0]));
    if (hour % 12 === 2) trace.withdraw(time + 2000, PEERS[0], WATCHED);
  }
  return trace;
}

it('keeps the page of a busy year under 5 MB, with a bin for each day and no update lost', async () => {
  const { db, classes } = await analyzed(busyYear(), { watch: WATCHED, inferResets: false });
  const page = readFileSync(await pageOf(db));
  expect(page.length).toBeLessThan(5_000_000);
  const { document } = parseHTML(page.toString());
  const days = [...document.querySelectorAll('#updates .off figure tbody tr')];
  const sum = (counts) => counts.reduce((all, count) => all + count);
  expect(days).toHaveLength(365);
  expect(sum(days.map((day) => Number(day.children[1].textContent.replaceAll(',', ''))))).toBe(
    sum(Object.values(classes)),
  );
  expect(document.querySelector('#watched').textContent).toContain('another 10 are not drawn');
  expect(document.querySelector('#peers').textContent).toMatch(/These are 200 of 8,7\d\d resets/);
});
