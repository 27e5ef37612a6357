import type { ReducerContext } from '../../../engine/feature.js';
import { parsePrefix } from '../../../formats/bgp/address.js';
import { FAMILY_NAMES } from '../../../formats/bgp/family.js';
import { INHERITED, KEYS, type MapTable } from '../tables.js';
import { sourcesOf } from '../watches.js';
import type { KnownMap } from './known-map.js';

type FamilyName = (typeof FAMILY_NAMES)[number];

/** Takes what was normal in the map that came with --map. False if the database has none. */
export function inheritInto(known: KnownMap, { db, prefixes }: ReducerContext): boolean {
  if (sourcesOf(db).length === 0) return false;
  const normal = <Key extends unknown[]>(table: MapTable): Iterable<[until: number, ...Key]> =>
    db
      .prepare<[], [number, ...Key]>(
        `SELECT until, ${KEYS[table]} FROM ${table} WHERE collector_id = ${INHERITED} AND in_table`,
      )
      .raw()
      .iterate();
  const { owners, links, transits, origins } = known;
  for (const [until, , prefix, origin] of normal<[FamilyName, string, number]>('map_owners'))
    owners.inherit(origins.of(prefixes.add(parsePrefix(prefix)), origin | 0), until);
  for (const [until, family, receiver, sender] of normal<[FamilyName, number, number]>('map_links'))
    links.inherit(known.addLink(receiver | 0, sender | 0, FAMILY_NAMES.indexOf(family)), until);
  for (const [until, receiver, asn, sender] of normal<[number, number, number]>('map_transits'))
    transits.inherit(transits.of(receiver | 0, asn | 0, sender | 0), until);
  return true;
}
