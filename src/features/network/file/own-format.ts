/** Fills in the defaults of a network file, and refuses what is wrong only in the light of another key. */
import { formatPrefix } from '../../../formats/bgp/address.js';
import {
  DEFAULT_THRESHOLDS,
  type Destination,
  type Ignore,
  type ListedPrefix,
  type Network,
  type Thresholds,
} from '../network.js';
import { type Item, Mistake, type Place } from './items.js';
import { FILE, type SETTINGS, type Written } from './keys.js';
import type { Placed } from './shapes.js';

type Entry<Key extends 'prefixes' | 'ignore' | 'notify'> = NonNullable<Written[Key]>[number];

const NO_KINDS = [] as const;
/** What an entry of `ignore` cannot match in an alert of each kind. */
const LACKED_BY: Partial<Record<NonNullable<Ignore['kind']>, ('prefix' | 'origin' | 'neighbour' | 'unconfirmed')[]>> = {
  visibility: ['neighbour', 'unconfirmed'],
  rpki_invalid: ['neighbour'],
  new_prefix: ['neighbour'],
  roa_change: ['neighbour', 'unconfirmed'],
  session_down: ['prefix', 'origin', 'unconfirmed'],
  feed_down: ['prefix', 'origin', 'neighbour', 'unconfirmed'],
};

function thresholdsOf(written: Written['thresholds'], defaults: Thresholds): Thresholds {
  if (!written) return defaults;
  return {
    minPeers: written.min_peers ?? defaults.minPeers,
    after: written.after ?? defaults.after,
    minVisibility: written.min_visibility ?? defaults.minVisibility,
    lostFor: written.lost_for ?? defaults.lostFor,
  };
}

/** Takes the ASes of one role after another. */
function roles(): (role: string, asns?: Placed<number>[]) => number[] {
  const taken = new Map<number, string>();
  return (role, asns = []) =>
    asns.map(({ at, value: asn }) => {
      const other = taken.get(asn);
      if (other === role) throw new Mistake(at, `AS${asn} is in ${role} twice; remove one`);
      if (other) throw new Mistake(at, `AS${asn} is in both ${other} and ${role}; keep it in one of them`);
      taken.set(asn, role);
      return asn;
    });
}

function listedOf({ value }: Entry<'prefixes'>, asns: number[], thresholds: Thresholds): ListedPrefix {
  const { prefix, max_length: longest } = value;
  const text = formatPrefix(prefix);
  const bits = 8 * prefix.address.length;
  if (longest && (longest.value < prefix.length || longest.value > bits))
    throw new Mistake(
      longest.at,
      `max_length ${longest.value} does not fit ${text}; give a length from ${prefix.length} to ${bits}`,
    );
  return {
    prefix,
    text,
    name: value.name,
    maxLength: longest?.value ?? prefix.length,
    origins: value.origins ? roles()('origins', value.origins) : asns,
    isAnnounced: value.announced ?? value.origins?.length !== 0,
    thresholds: thresholdsOf(value.thresholds, thresholds),
    muted: NO_KINDS,
    mutesMoreSpecifics: false,
  };
}

function ignoreOf({ at, value }: Entry<'ignore'>): Ignore {
  const { kind, prefix, origin, neighbour, unconfirmed, from, until, why } = value;
  if ((kind ?? prefix ?? origin ?? neighbour) === undefined)
    throw new Mistake(at, 'this entry of ignore would silence every alert; give a kind, prefix, origin or neighbour');
  if (kind === 'bad_file') throw new Mistake(at, 'bad_file cannot be ignored; remove this entry');
  const lacked = kind && LACKED_BY[kind]?.find((key) => value[key] !== undefined);
  if (lacked)
    throw new Mistake(at, `a ${kind} alert has no ${lacked}, so this entry matches nothing; remove ${lacked}`);
  if (from !== undefined && until !== undefined && from >= until)
    throw new Mistake(at, 'from is not before until, so this entry never holds; correct one of them');
  return { kind, prefix, origin, neighbour, isUnconfirmed: unconfirmed, from, until, why };
}

function destinationOf({ at, value }: Entry<'notify'>): Destination {
  const { to, url_env: urlEnv, from, recipients = [], severity = 'warning' } = value;
  if (to === 'email' && (from === undefined || recipients.length === 0))
    throw new Mistake(at, 'email needs from and recipients; add them');
  if (to !== 'email' && (from ?? value.recipients) !== undefined)
    throw new Mistake(at, `from and recipients are for email, not for ${to}; remove them`);
  // The name does not depend on the order of the entries, since waiting alerts are kept under it.
  return {
    to,
    name: value.name || `${to}:${urlEnv}`,
    urlEnv,
    severity,
    mail: from === undefined ? undefined : { from, recipients },
  };
}

export function refuseRepeats(names: string[], places: { at: Place }[], advice: string): void {
  const seen = new Set<string>();
  for (const [i, name] of names.entries()) {
    if (seen.has(name)) throw new Mistake(places[i].at, `${name} is listed twice; ${advice}`);
    seen.add(name);
  }
}

export function settingsOf(written: Pick<Written, keyof typeof SETTINGS>): Pick<Network, keyof typeof SETTINGS> {
  const { thresholds, ignore = [], notify = [], site } = written;
  const destinations = notify.map(destinationOf);
  refuseRepeats(
    destinations.map(({ name }) => `the destination ${name}`),
    notify,
    'remove one, or give each a name of its own',
  );
  return {
    thresholds: thresholdsOf(thresholds, DEFAULT_THRESHOLDS),
    ignore: ignore.map(ignoreOf),
    notify: destinations,
    site,
  };
}

export function ownNetwork(root: Item): Network {
  const written = FILE.read(root, 'the network');
  for (const key of ['asns', 'prefixes'] as const) {
    const at = root.value instanceof Map ? root.value.get(key)?.at : undefined;
    if (written[key].length === 0) throw new Mistake(at ?? root.at, `${key} is empty; list at least one`);
  }
  const { customers = [] } = written;
  const inRole = roles();
  const asns = inRole('asns', written.asns);
  const settings = settingsOf(written);
  const network: Network = {
    asns,
    prefixes: written.prefixes.map((entry) => listedOf(entry, asns, settings.thresholds)),
    upstreams: inRole('upstreams', written.upstreams),
    peers: inRole('peers', written.peers),
    customers: inRole(
      'customers',
      customers.map(({ at, value }) => ({ at, value: value.asn })),
    ).map((asn, i) => ({ asn, maxPrefixes: customers[i].value.max_prefixes })),
    ...settings,
  };
  refuseRepeats(
    network.prefixes.map(({ text }) => text),
    written.prefixes,
    'join the two entries',
  );
  return network;
}
