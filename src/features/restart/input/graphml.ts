// GraphML, as the Internet Topology Zoo publishes it. Every link has metric 1.
import { messageOf } from '../../../base/errors.js';
import { METRIC_UNIT } from '../model/metric.js';
import type { NamedNetwork } from '../model/network.js';
import { PointToPoint } from './point-to-point.js';
import { badInput, endOf, linesOf, type Place, quoted, type ReadOptions, type Source } from './source.js';

/** An element as the parser gives it: attributes under `@`, and children in lists by their tag. */
interface XmlElement {
  '@'?: Record<string, string>;
  '#text'?: string;
  graphml?: XmlElement[];
  key?: XmlElement[];
  graph?: XmlElement[];
  node?: XmlElement[];
  edge?: XmlElement[];
  data?: XmlElement[];
}

export const isXml = (source: Source): boolean => /^<[?!a-z]/i.test(linesOf(source).next().value?.[0] ?? '');

const attribute = (element: XmlElement, name: string): string => element['@']?.[name] ?? '';

/** The line of the first tag that has this value of an attribute. */
function placeOf({ path, lines }: Source, name: string, value: string): Place {
  const index = lines.findIndex((line) => line.includes(`${name}="${value}"`) || line.includes(`${name}='${value}'`));
  return { path, line: Math.max(index, 0) + 1 };
}

async function parseXml(source: Source): Promise<XmlElement> {
  const { XMLParser, XMLValidator } = await import('fast-xml-parser');
  const text = source.lines.join('\n');
  const start = text.indexOf('<');
  const xml = text.slice(start);
  if (!/<(\w+:)?graphml\b/.test(xml)) throw badInput({ path: source.path, line: 1 }, 'this is XML, but not GraphML');
  if (!/<\/(\w+:)?graphml\s*>/.test(xml)) throw badInput(endOf(source), 'the file is cut: it ends before </graphml>');
  const verdict = XMLValidator.validate(xml);
  if (verdict !== true) {
    const line = verdict.err.line + text.slice(0, start).split('\n').length - 1;
    throw badInput({ path: source.path, line }, `the XML is not well formed: ${verdict.err.msg}`);
  }
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributesGroupName: '@',
    attributeNamePrefix: '',
    removeNSPrefix: true,
    parseTagValue: false,
    htmlEntities: true,
    isArray: (_name, _path, _isLeaf, isAttribute) => !isAttribute,
  });
  try {
    return parser.parse(xml);
  } catch (error) {
    // The validator lets some faults through, and the parser does not say where they are.
    throw badInput({ path: source.path, line: 1 }, `the XML that starts here is not well formed: ${messageOf(error)}`);
  }
}

/** Each node's name by its id: its label, with the id added if several share the label. */
function namesOf(nodes: XmlElement[], labelKey: string | undefined, source: Source): Map<string, string> {
  const labels = nodes.map(
    (node) => node.data?.find((data) => attribute(data, 'key') === labelKey)?.['#text'] || attribute(node, 'id'),
  );
  const uses = new Map<string, number>();
  for (const label of labels) uses.set(label, (uses.get(label) ?? 0) + 1);
  const names = new Map<string, string>();
  for (const [i, node] of nodes.entries()) {
    const id = attribute(node, 'id');
    if (names.has(id)) throw badInput(placeOf(source, 'node id', id), `two nodes have the id ${quoted(id)}`);
    names.set(id, uses.get(labels[i]) === 1 ? labels[i] : `${labels[i]}#${id}`);
  }
  return names;
}

export async function readGraphml(source: Source, options: ReadOptions): Promise<NamedNetwork> {
  const [{ key: keys = [], graph: graphs = [] } = {}] = (await parseXml(source)).graphml ?? [];
  const [{ node: nodes = [], edge: edges = [] } = {}] = graphs;
  if (graphs.length > 1 || nodes.some((node) => node.graph)) {
    const line = source.lines.findLastIndex((text) => /<(\w+:)?graph\b/.test(text)) + 1;
    throw badInput({ path: source.path, line }, 'the file holds several graphs; save one flat graph');
  }
  const keyFor = (kind: string, name: RegExp): XmlElement | undefined =>
    keys.find((key) => attribute(key, 'for') === kind && name.test(attribute(key, 'attr.name')));
  const weight = keyFor('edge', /^(weight|metric|cost)$/i);
  if (weight) {
    const name = quoted(attribute(weight, 'attr.name'));
    options.onWarning(
      `${source.path}: GraphML links have metric 1, so ${name} is not read; use "from to metric" lines`,
    );
  }

  const label = keyFor('node', /^label$/i) ?? keyFor('node', /^name$/i);
  const names = namesOf(nodes, label && attribute(label, 'id'), source);
  const links = new PointToPoint();
  for (const name of names.values()) links.routers.add(name);
  for (const edge of edges) {
    const [from, to] = ['source', 'target'].map((end) => {
      const id = attribute(edge, end);
      const name = names.get(id);
      if (name === undefined) throw badInput(placeOf(source, end, id), `there is no node ${quoted(id)}`);
      return name;
    });
    links.add(from, to, METRIC_UNIT);
  }
  return links.network();
}
