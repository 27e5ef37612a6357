/** The `prefixes.yml` of BGPalerter (github.com/nttgin/BGPalerter), with the meaning that its manual gives to each key. */
import { formatPrefix } from '../../../formats/bgp/address.js';
import { counted } from '../../../output/cells.js';
import { nearestName } from '../../../output/names.js';
import { NETWORK_ALERT_KINDS, type NetworkAlertKind } from '../alert.js';
import type { Ignore, ListedPrefix, Network, Thresholds } from '../network.js';
import { type Item, Mistake, type Place, quoted } from './items.js';
import { SETTINGS } from './keys.js';
import { refuseRepeats, settingsOf } from './own-format.js';
import { entriesOf, list, type Placed, placed, record, type Shape } from './shapes.js';
import { ASN, FLAG, LOOSE_PREFIX, NAME, REMARK } from './values.js';

/** By the names in its config.yml.example. */
const MONITORS = new Map<string, NetworkAlertKind>([
  ['basic-hijack-detection', 'wrong_origin'],
  ['prefix-detection', 'new_prefix'],
  ['withdrawal-detection', 'visibility'],
  ['asn-monitor', 'foreign_prefix'],
  ['rpki-monitor', 'rpki_invalid'],
  ['rpki-diff', 'roa_change'],
  ['path-neighbors', 'new_neighbour'],
  ['path-matching', 'leak'],
]);

const UNUSED: Record<string, string> = {
  group: 'every alert goes to every destination',
  path: 'paths are checked against the neighbours, not against patterns',
};

const PREFIX_FIELDS = {
  asn: list(ASN),
  description: REMARK,
  ignore: FLAG,
  ignoreMorespecifics: FLAG,
  includeMonitors: list(placed(NAME)),
  excludeMonitors: list(placed(NAME)),
};
const AS_FIELDS = { upstreams: list(ASN), downstreams: list(ASN) };
const OPTION_FIELDS = {
  monitorASns: {
    schema: {},
    read: (item: Item, key: string) => (item.value === null ? [] : [...entriesOf(item, key)]),
  },
  ...SETTINGS,
};
const [PREFIX_ENTRY, AS_ENTRY, OPTIONS] = [record(PREFIX_FIELDS, ['asn']), record(AS_FIELDS), record(OPTION_FIELDS)];

/** One for each thing to say, however often the file gives cause. */
class Notices {
  private readonly said = new Map<string, { at: Place; times: number }>();

  add(at: Place, text: string): void {
    const earlier = this.said.get(text);
    if (earlier) earlier.times++;
    else this.said.set(text, { at, times: 1 });
  }

  /** BGPalerter passes over a key that it does not know, so a file that works there may have any. */
  readKnown<T>(item: Item, key: string, fields: object, shape: Shape<T>): T {
    const known = new Map(item.value === null ? [] : entriesOf(item, key));
    for (const [name, { at, keyAt = at }] of known) {
      if (Object.hasOwn(fields, name)) continue;
      known.delete(name);
      if (Object.hasOwn(UNUSED, name)) this.add(keyAt, `${name} is not used: ${UNUSED[name]}`);
      else this.add(keyAt, `${quoted(name)} is not used${hint(name, Object.keys(fields))}`);
    }
    return shape.read({ at: item.keyAt ?? item.at, value: known }, key);
  }

  all(): Placed<string>[] {
    return Array.from(this.said, ([text, { at, times }]) => ({
      at,
      value: times > 1 ? `${text} (here and in ${counted(times - 1, 'more place')})` : text,
    }));
  }
}

function hint(name: string, names: string[]): string {
  const nearest = nearestName(name, names);
  return nearest ? `; did you mean ${nearest}?` : '';
}

/** Its keys are prefixes, and none of ours has a slash. */
export const isBgpalerters = ({ value }: Item): boolean =>
  value instanceof Map &&
  !value.has('prefixes') &&
  !value.has('asns') &&
  [...value.keys()].some((key) => key === 'options' || /^[\da-f:.]+\/\d+$/i.test(key));

function mutedBy(entry: ReturnType<typeof PREFIX_ENTRY.read>, notices: Notices): readonly NetworkAlertKind[] {
  if (entry.ignore) return NETWORK_ALERT_KINDS;
  const { includeMonitors = [], excludeMonitors = [] } = entry;
  const unknown = [...includeMonitors, ...excludeMonitors].filter(({ value }) => !MONITORS.has(value));
  for (const { at, value } of unknown)
    notices.add(
      at,
      `the monitor ${quoted(value)} is not one of BGPalerter's usual names, so it silences nothing${hint(value, [...MONITORS.keys()])}`,
    );
  const has = (names: Placed<string>[], name: string): boolean => names.some(({ value }) => value === name);
  // A monitor that was renamed could be any of them.
  const isOnlySome = includeMonitors.length > 0 && includeMonitors.every(({ value }) => MONITORS.has(value));
  return [...MONITORS]
    .filter(([name]) => has(excludeMonitors, name) || (isOnlySome && !has(includeMonitors, name)))
    .map(([, kind]) => kind);
}

function listedOf(key: string, item: Item, thresholds: Thresholds, notices: Notices): ListedPrefix {
  const at = item.keyAt ?? item.at;
  if (Object.hasOwn(SETTINGS, key)) throw new Mistake(at, `in a file of BGPalerter, put ${key} under options`);
  const prefix = LOOSE_PREFIX.read({ at, value: key }, 'prefix');
  const text = formatPrefix(prefix);
  const entry = notices.readKnown(item, text, PREFIX_FIELDS, PREFIX_ENTRY);
  if (entry.asn.length === 0) throw new Mistake(at, `${text} has no asn; give the AS that announces it`);
  if (entry.ignoreMorespecifics && !entry.ignore)
    notices.add(at, 'with ignoreMorespecifics, a hijack of a part of the prefix raises no alert');
  return {
    prefix,
    text,
    name: entry.description,
    maxLength: prefix.length,
    origins: [...new Set(entry.asn)],
    isAnnounced: !entry.ignore,
    thresholds,
    muted: mutedBy(entry, notices),
    mutesMoreSpecifics: entry.ignoreMorespecifics ?? false,
  };
}

function monitoredAses(monitorASns: [string, Item][], notices: Notices) {
  return monitorASns.map(([key, item]) => {
    const at = item.keyAt ?? item.at;
    const asn = ASN.read({ at, value: key }, 'monitorASns');
    return { at, asn, ...notices.readKnown(item, `AS${asn}`, AS_FIELDS, AS_ENTRY) };
  });
}

function silence(kind: NetworkAlertKind, origin: number | undefined, why: string): Ignore {
  return { kind, origin, why, prefix: undefined, neighbour: undefined, from: undefined, until: undefined };
}

export function bgpalerterNetwork(root: Item): { network: Network; notices: Placed<string>[] } {
  const notices = new Notices();
  const entries = entriesOf(root, 'the network');
  const optionsItem = entries.get('options');
  const options = optionsItem ? notices.readKnown(optionsItem, 'options', OPTION_FIELDS, OPTIONS) : {};
  const settings = settingsOf(options);
  const { ignore, thresholds } = settings;
  const blocks = [...entries].filter(([key]) => key !== 'options');
  const prefixes = blocks.map(([key, item]) => listedOf(key, item, thresholds, notices));
  refuseRepeats(
    prefixes.map(({ text }) => text),
    blocks.map(([, { at, keyAt = at }]) => ({ at: keyAt })),
    'join the two entries',
  );
  const watched = prefixes.filter(({ isAnnounced }) => isAnnounced);
  if (watched.length === 0)
    throw new Mistake(root.at, 'there is no prefix to watch; list at least one that is not ignored');

  const monitored = monitoredAses(options.monitorASns ?? [], notices);
  const asns = new Set(
    monitored.length > 0 ? monitored.map(({ asn }) => asn) : watched.flatMap(({ origins }) => origins),
  );
  if (monitored.length === 0) {
    notices.add(
      root.at,
      'there is no options.monitorASns, so the origins of the prefixes are taken as your ASes, and foreign_prefix is off',
    );
    ignore.push(silence('foreign_prefix', undefined, 'the file has no options.monitorASns'));
  }

  // Its upstreams are all that stand before us in a path. A customer does too, where a collector hears us through it.
  const customers = new Set(monitored.flatMap(({ downstreams = [] }) => downstreams).filter((asn) => !asns.has(asn)));
  const upstreams = new Set(
    monitored.flatMap(({ upstreams = [] }) => upstreams).filter((asn) => !asns.has(asn) && !customers.has(asn)),
  );
  if (customers.size + upstreams.size > 0) {
    for (const { at, asn } of monitored.filter((entry) => !entry.upstreams)) {
      notices.add(at, `AS${asn} has no upstreams, so its routes raise no new_neighbour`);
      ignore.push(silence('new_neighbour', asn, `the file gives no upstreams for AS${asn}`));
    }
  }
  const network: Network = {
    asns: [...asns],
    prefixes,
    upstreams: [...upstreams],
    peers: [],
    customers: Array.from(customers, (asn) => ({ asn, maxPrefixes: undefined })),
    ...settings,
  };
  return { network, notices: notices.all() };
}
