/** The inputs of a simulation: a graph, and a list of adopters. */

import { BgptraceError } from '../../base/errors.js';
import { counted } from '../../output/cells.js';
import { Query } from '../../query/query.js';
import { scopeWords } from '../../query/route-scope.js';
import { readSnapshot } from '../../query/snapshot.js';
import { loadTextFile } from '../../sources/text-file.js';
import { type Database, DEFAULT_DATABASE } from '../../store/database.js';
import { hasBytes } from '../../store/disk.js';
import { scopeOf } from '../../store/route-scope.js';
import { fileCaveats, relationshipsIn } from '../map/relationships/stored.js';
import { joinedRows } from '../map/stored.js';
import { parseLines, plainAsn, refusal } from '../side/lines.js';
import { Relations } from '../side/relations.js';
import { Graph, type Links } from './graph.js';
import type { SimulateOptions } from './options.js';

type Warn = SimulateOptions['onWarning'];

function graphOfFile(text: string, file: string, warn: Warn): Graph {
  const links: Links = { transit: [], peering: [] };
  Relations.parse(text, file, warn).each((asn, neighbour, role) => {
    if (role === 'provider') links.transit.push(asn, neighbour);
    else if (role === 'peer' && asn < neighbour) links.peering.push(asn, neighbour);
  });
  return new Graph(links, file);
}

function graphOfMap(db: Database, warn: Warn): Graph {
  const scope = scopeOf(db);
  const name = `the map of ${db.name}${scope ? ` (scoped to ${scopeWords(scope)}, so it lacks links)` : ''}`;
  const between = relationshipsIn(db);
  const links: Links = { transit: [], peering: [] };
  const key = ['min(receiver_asn, sender_asn)', 'max(receiver_asn, sender_asn)'];
  const selection = { table: 'map_links', key, where: "family IN ('ipv4', 'ipv6')" } as const;
  let unknown = 0;
  for (const link of joinedRows<[number, number]>(new Query(db, {}), selection)) {
    if (!link.isNormal) continue;
    const [asn, neighbour] = link.key;
    const { relationship } = between(asn, neighbour);
    if (relationship === 'customer') links.transit.push(asn, neighbour);
    else if (relationship === 'provider') links.transit.push(neighbour, asn);
    else if (relationship === 'peer') links.peering.push(asn, neighbour);
    else unknown++;
  }
  if (links.transit.length + links.peering.length === 0)
    throw new BgptraceError(
      `${name} has no link with a known relationship; analyse a RIB dump, or give --as-rel FILE`,
      {
        code: 'not_found',
      },
    );
  for (const caveat of fileCaveats(db)) warn?.(caveat);
  if (unknown > 0)
    warn?.(`the simulation leaves out ${counted(unknown, 'link')} of the map with no known relationship`);
  return new Graph(links, name);
}

export async function readGraph({ asRel, db = DEFAULT_DATABASE, signal, onWarning }: SimulateOptions): Promise<Graph> {
  if (asRel !== undefined) return graphOfFile(await loadTextFile(asRel, { signal, onWarning }), asRel, onWarning);
  if (!hasBytes(db))
    throw new BgptraceError(`there is no database ${db}; run \`bgptrace analyze\` first, or give --as-rel FILE`, {
      code: 'no_database',
    });
  return readSnapshot(db, {}, (open) => graphOfMap(open, onWarning));
}

const AS_HEADING = /^(asn?s?|adopters?|as[_ ]?num(ber)?)$/i;
const isAsLike = (field: string): boolean => /^(as)?\d[\d.]*$/i.test(field);

/** The cells of a spreadsheet's line, or else its words. */
function cellsOf(line: string): string[] {
  const plain = line
    .replace(/"[^"]*"/g, (cell) => cell.replace(/[",;|\t#]/g, ''))
    .replace(/#.*|\bas (?=\d)/gi, '')
    .trim();
  return plain.split(/[,;|\t]/.test(plain) ? / *[,;|\t] */ : / +/);
}

/** An AS on each line, and then any words. Under a heading, the column that it names. */
function parseAsList(text: string, file: string): Set<number> {
  const asns = new Set<number>();
  let column = -1;
  const take = (line: string): void => {
    const cells = cellsOf(line);
    if (line.startsWith('sep=')) return;
    if (asns.size === 0 && column < 0 && !cells.some(isAsLike)) {
      column = cells.findIndex((cell) => AS_HEADING.test(cell));
      if (column >= 0) return;
    }
    const filled = cells.filter((cell) => cell !== '');
    if (filled.length > 1 && filled.every(isAsLike) && (column < 0 || !/[,;|\t]/.test(line)))
      throw new Error('write one AS on each line, or make a CSV file with the heading asn over their column');
    const [cell = ''] = column < 0 ? cells[0].split(/ (?!\d)/) : cells.slice(column);
    // A dot is more likely a spreadsheet's thousands separator than asdot.
    if (cell.includes('.')) throw new Error(`write "${cell}" as a plain AS number, like 3333`);
    asns.add(plainAsn(cell));
  };
  parseLines(text, file, take, (comment) => {
    if (/^"?#(N\/A|[A-Z/0]+[!?])/.test(comment))
      throw new Error("a spreadsheet's error stands in place of an AS; correct or remove the line");
  });
  return asns;
}

/** Their places. A real list names ASes that a graph lacks, so those cause only a warning. */
export async function readAdopters(
  file: string,
  graph: Graph,
  { signal, onWarning }: SimulateOptions,
): Promise<number[]> {
  const asns = [...parseAsList(await loadTextFile(file, { signal, onWarning }), file)];
  const absent = asns.filter((asn) => !graph.places.has(asn));
  if (absent.length === asns.length) throw refusal(`${file} lists no AS of ${graph.name}; write one AS on each line`);
  if (absent.length > 0)
    onWarning?.(
      `${graph.name} lacks ${counted(absent.length, 'AS', 'ASes')} of ${file}, such as AS${absent[0]}; the others adopt`,
    );
  return asns.flatMap((asn) => graph.places.get(asn) ?? []);
}
