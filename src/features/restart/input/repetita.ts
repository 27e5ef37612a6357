// Repetita's `.graph`: `NODES n` and `EDGES m`, each followed by a line of headings and that many rows.
import type { NamedNetwork } from '../model/network.js';
import { PointToPoint } from './point-to-point.js';
import { badInput, endOf, linesOf, metricAt, type Place, quoted, type Source } from './source.js';

interface Row {
  fields: string[];
  place: Place;
}

export const isRepetita = (source: Source): boolean => /^NODES\s+\d+$/.test(linesOf(source).next().value?.[0] ?? '');

/** Takes one table off the front of the rows. */
function takeTable(rows: Row[], title: string, source: Source): Row[] {
  const [head, headings] = rows.splice(0, 2);
  if (!headings) throw badInput(endOf(source), `the file is cut: it ends before its ${title}`);
  const count = Number(head.fields[1]);
  if (head.fields[0] !== title || !Number.isInteger(count))
    throw badInput(head.place, `expected "${title}" and a count, but found ${quoted(head.fields.join(' '))}`);
  const table = rows.splice(0, count);
  const short = table.find(({ fields }) => fields.length < headings.fields.length);
  if (short) throw badInput(short.place, `expected the fields "${headings.fields.join(' ')}"`);
  if (table.length < count)
    throw badInput(endOf(source), `the file is cut: it has ${table.length} of its ${count} ${title}`);
  return table;
}

export function readRepetita(source: Source): NamedNetwork {
  const rows = [...linesOf(source)].map(([text, place]) => ({ fields: text.split(/\s+/), place }));
  const nodes = takeTable(rows, 'NODES', source);
  const edges = takeTable(rows, 'EDGES', source);
  if (rows.length > 0) throw badInput(rows[0].place, `there are more than the ${edges.length} EDGES declared`);

  const links = new PointToPoint();
  for (const { fields, place } of nodes) {
    if (links.routers.has(fields[0])) throw badInput(place, `two nodes are called ${quoted(fields[0])}`);
    links.routers.add(fields[0]);
  }
  for (const { fields, place } of edges) {
    const [from, to] = [fields[1], fields[2]].map((number) => {
      const node = nodes[Number(number)];
      if (!node) throw badInput(place, `there is no node ${quoted(number ?? '')}`);
      return node.fields[0];
    });
    links.add(from, to, metricAt(place, fields[3] ?? ''));
  }
  return links.network();
}
