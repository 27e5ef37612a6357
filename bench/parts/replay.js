// A generated year of 52 targets and 50 peers, put through `analyze`; only `bgptrace replay` is timed.
import { execFileSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { DAY, parseTime } from '../../dist/base/time.js';
import { dnsServers } from '../../dist/features/path-filter/dns-servers.js';
import { randomFraction } from '../../dist/features/recovery/protocols/random.js';
import { formatPrefix } from '../../dist/formats/bgp/address.js';
import { enclosing } from '../../dist/formats/bgp/prefix-index.js';
import { analyze } from '../../dist/runs/analyze/analyze.js';
import { Trace } from '../../fixtures/trace.js';
import { atMost, bgptrace, figure, seconds, sideBySide } from '../measure.js';

const START = parseTime('2024-01-01');
const DAYS = 365;
/** Each makes two or three updates: about one a day for each peer and target. */
const INCIDENTS_A_DAY = 0.4;

function writeYear(file) {
  let draws = 0;
  const random = () => randomFraction(2004, 6, draws++);
  const below = (limit) => Math.floor(random() * limit);
  const peers = Array.from({ length: 50 }, (_, i) => ({ ip: `203.0.113.${i + 1}`, asn: 64_500 + i }));
  const routes = dnsServers(START, START).flatMap(({ prefix }, i) => {
    const [covering] = enclosing(prefix, prefix.address.length === 4 ? 24 : 48);
    return peers.map((peer) => ({ peer, prefix: formatPrefix(covering), origin: 65_000 + i, transit: 1 }));
  });
  const path = ({ peer, origin }, transit) => `${peer.asn} ${transit} ${origin}`;
  appendFileSync(
    file,
    new Trace()
      .rib(
        START,
        routes.map((route) => [route.peer, route.prefix, path(route, 1)]),
      )
      .bytes(),
  );
  for (let day = 0; day < DAYS; day++) {
    const trace = new Trace();
    for (const route of routes.filter(() => random() < INCIDENTS_A_DAY)) {
      const { peer, prefix } = route;
      const time = START + day * DAY + 1 + below(DAY / 2);
      const length = 30 + Math.floor(random() ** 4 * 20_000);
      trace.announce(time, peer, prefix, path(route, 10 + below(30)));
      if (random() < 0.5) trace.withdraw(time + 20, peer, prefix);
      if (random() < 0.03) route.transit = 1 + below(9);
      trace.announce(time + length, peer, prefix, path(route, route.transit));
    }
    appendFileSync(file, trace.sort().bytes());
  }
}

export default async function benchmark({ scratch, runs }) {
  const [file, db] = [join(scratch, 'year.mrt'), join(scratch, 'year.db')];
  writeYear(file);
  const { updates } = await analyze({ inputs: [file], db, inferResets: false });
  const command = bgptrace('replay', '--db', db, '--format', 'json');
  const rows = JSON.parse(execFileSync(command[0], command.slice(1)));
  const isWhole = rows.length === 52 && rows.every((row) => row.rejected > 0 && row.observed_seconds > 50 * 364 * DAY);
  if (!isWhole) throw new Error('the replay did not cover the whole year');
  const name = `replay a year of 52 targets and 50 peers, ${updates.toLocaleString('en')} updates`;
  return [atMost(10, figure(name, sideBySide(runs, [() => seconds(command)])[0], 's'))];
}
