/** What the findings tell without being judged: which ids there are, and where to look for the incidents on a prefix. */
import { contains, formatPrefix, type Prefix, parsePrefix } from '../../formats/bgp/address.js';
import { nearestName } from '../../output/names.js';
import type { Database } from '../../store/database.js';
import { KINDS, type Kind } from './columns.js';
import { unpackList } from './findings.js';
import { idOf, wholeId } from './incident.js';
import { type Focus, StoredFindings } from './stored-findings.js';

const idsOf = (db: Database, kind: Kind): string[] =>
  Array.from(new StoredFindings(db, undefined).beginnings(kind), ([time, asn]) => idOf(kind, asn, time));

/** The id of which a word may be a mistyped or a cut copy. */
export function nearestId(db: Database, word: string): string | undefined {
  return nearestName(
    word,
    KINDS.flatMap((kind) => idsOf(db, kind)),
  );
}

/** Tells whether a word is the id of a finding, with or without the name of a part. */
export function incidentIds(db: Database): (word: string) => boolean {
  const known = new Map<Kind, Set<string>>();
  return (word) => {
    const kind = KINDS.find((name) => name[0] === word[0]);
    if (kind && !known.has(kind)) known.set(kind, new Set(idsOf(db, kind)));
    return kind !== undefined && known.get(kind)?.has(wholeId(word)) === true;
  };
}

/** Tells whether a prefix, as it is stored, is one of these, inside one or around one. Most are told by their first number. */
export function overlapTest(prefixes: Prefix[]): (text: string) => boolean {
  const tests = prefixes.map((wanted) => {
    const firstBits = wanted.address.length === 4 ? 8 : 16;
    const lead = wanted.length >= firstBits ? (/^[1-9a-f][\da-f]*[.:]/.exec(formatPrefix(wanted))?.[0] ?? '') : '';
    const around = new Set(
      Array.from({ length: Math.min(firstBits, wanted.length) }, (_, length) =>
        formatPrefix(parsePrefix(formatPrefix({ ...wanted, length }))),
      ),
    );
    return (text: string): boolean => {
      if (!text.startsWith(lead)) return around.has(text);
      const one = parsePrefix(text);
      return contains(wanted, one) || contains(one, wanted);
    };
  });
  return (text) => tests.some((test) => test(text));
}

/** A focus for each finding that has such a prefix. Undefined if there are more than `most`. */
export function focusesOn(db: Database, isWanted: (prefix: string) => boolean, most: number): Focus[] | undefined {
  const sources: [kinds: Kind[], sql: string, listOf: (value: never) => string[]][] = [
    [['hijack', 'forged_path'], 'episode, suspect_asn, prefix FROM suspect_routes', (text: string) => [text]],
    [['outage'], 'start, origin_asn, prefix_list FROM origin_losses', (text: string) => text.split(' ')],
    [['leak'], 'start, sender_asn, prefix_list FROM link_surges', unpackList],
  ];
  const found = new Map<string, Focus>();
  for (const [kinds, sql, listOf] of sources) {
    for (const [time, asn, list] of db.prepare<[], [number, number, never]>(`SELECT ${sql}`).raw().iterate()) {
      if (listOf(list).some(isWanted)) found.set(`${kinds} ${asn} ${time}`, { kinds, asn, first: time, last: time });
      if (found.size > most) return undefined;
    }
  }
  return [...found.values()];
}
