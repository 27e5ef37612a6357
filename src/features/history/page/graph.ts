/** The AS paths as one drawing that holds still. The page's script colours the parts that are in use. */
import { Graph, layout } from '@dagrejs/dagre';
import { groupBy, sum } from '../../../base/grouping.js';
import type { AsNames } from '../../../output/as-names.js';
import { printable } from '../../../output/cells.js';
import { asHref, siteRoot } from '../../../output/page/links.js';
import { html, linkTo, type Markup } from '../../../output/page/markup.js';
import { shortened, widthOf } from '../../../output/text-width.js';
import { clipped } from '../../../output/words.js';
import type { Route } from './traffic.js';

/** More cannot be read, and take long to lay out. */
const MOST_NODES = 70;
const MOST_LINKS = 110;
const LONGEST_PATH = 14;
/** The origins and the suspect have room for more of their names. */
const LONGEST_LABEL = { usual: 14, main: 22 };
/** In pixels. Labels are in a fixed-width font, so their width is known without a browser. */
const [CHARACTER, PADDING, ROW, MARGIN] = [6.7, 6, 12, 4];
/** On a narrow screen the drawing shrinks only this far, and then scrolls. */
const SMALLEST_SCALE = 0.85;
/** A small drawing is enlarged, up to this height. */
const [LARGEST_SCALE, ROOMY_HEIGHT] = [1.4, 400];
const PAGE_WIDTH = 880;
/** The columns of ASes spread to fill the page, with gaps within these bounds. */
const GAP = { least: 24, most: 80 };
/** The paths have fanned out in the first column with more ASes than this. */
const TRUNK = 3;

interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface PathGraph {
  drawing: Markup;
  /** For each path that is drawn, the places of its ASes and links in the drawing. */
  parts: Map<string, { nodes: number[]; links: number[] }>;
}

/** From the origin to the peer, without prepending. A set or a confederation's segment is one hop. */
function hopsOf(path: string): string[] {
  const hops = path.match(/[{([][^})\]]*.|\d+/g) ?? [];
  return hops.filter((hop, i) => hop !== hops[i - 1]).reverse();
}

const linksOf = (hops: string[]): string[] => hops.slice(1).map((hop, i) => `${hops[i]}>${hop}`);

/** Takes the paths in order, each if it still fits. */
function choose(routes: Route[]): { nodes: string[]; links: string[]; paths: Map<string, string[]> } {
  let [nodes, links] = [new Set<string>(), new Set<string>()];
  const paths = new Map<string, string[]>();
  for (const path of new Set(routes.map((route) => route.path))) {
    const hops = hopsOf(path);
    const [moreNodes, moreLinks] = [new Set([...nodes, ...hops]), new Set([...links, ...linksOf(hops)])];
    if (hops.length > LONGEST_PATH || moreNodes.size > MOST_NODES || moreLinks.size > MOST_LINKS) continue;
    [nodes, links] = [moreNodes, moreLinks];
    paths.set(path, hops);
  }
  return { nodes: [...nodes], links: [...links], paths };
}

/** Places the ASes in columns. A link's course is its ends, and between them a box of no height in each column that it crosses. */
function arrange(
  sizes: Map<string, Pick<Box, 'width' | 'height'>>,
  links: string[],
): { boxes: Box[]; courses: Box[][]; width: number; top: number; bottom: number } {
  if (sizes.size === 0) return { boxes: [], courses: [], width: 0, top: 0, bottom: 0 };
  const graph = new Graph();
  graph.setGraph({ rankdir: 'LR', nodesep: 4, edgesep: 3 });
  for (const [hop, size] of sizes) graph.setNode(hop, { ...size });
  const ends = links.map((link) => link.split('>') as [string, string]);
  for (const [from, to] of ends) graph.setEdge(from, to, {});
  layout(graph);

  const placed = [...sizes.keys()].map((hop): Box => graph.node(hop));
  const columns = [...groupBy(placed, ({ x }) => x)].sort(([a], [b]) => a - b);
  const widths = columns.map(([, own]) => Math.max(...own.map(({ width }) => width)));
  const room = PAGE_WIDTH - 2 * MARGIN - sum(widths, Number);
  const gap = Math.min(GAP.most, Math.max(GAP.least, Math.floor(room / (columns.length - 1))));
  const leftOf = (column: number): number => MARGIN + sum(widths.slice(0, column), Number) + column * gap;
  const spread = new Map(columns.map(([x], i) => [x, { x: leftOf(i) + widths[i] / 2, width: widths[i], height: 0 }]));
  const crossing = ({ x, y }: Pick<Box, 'x' | 'y'>): Box[] => {
    const column = spread.get(x);
    return column ? [{ ...column, y }] : [];
  };
  const bends = ends.flatMap(([from, to]) => graph.edge(from, to).points.map(({ y }: Box) => y));
  const boxOf = (hop: string): Box => ({ ...crossing(graph.node(hop))[0], ...sizes.get(hop) });
  return {
    boxes: [...sizes.keys()].map(boxOf),
    courses: ends.map(([from, to]) => [
      boxOf(from),
      ...graph.edge(from, to).points.slice(1, -1).flatMap(crossing),
      boxOf(to),
    ]),
    width: Math.ceil(leftOf(columns.length) - gap + MARGIN),
    // The layout's own height leaves out the links.
    top: Math.floor(Math.min(0, ...bends) - MARGIN),
    bottom: Math.ceil(Math.max(graph.graph().height, ...bends) + MARGIN),
  };
}

/** Level through each box, and bent only between the columns. */
function lineThrough(course: Box[]): string {
  const direction = Math.sign(course[1].x - course[0].x);
  const sideOf = ({ x, width }: Box, side: number): number => Math.round(x + (side * direction * width) / 2);
  const pieces = course.slice(1).map((box, i) => {
    const middle = (sideOf(course[i], 1) + sideOf(box, -1)) / 2;
    return `H${sideOf(course[i], 1)}C${middle} ${course[i].y} ${middle} ${box.y} ${sideOf(box, -1)} ${box.y}`;
  });
  return `M${course[0].x} ${course[0].y}${pieces.join('')}`;
}

/** The left edge of the column before the paths fan out, or of an origin that is next to it. */
function fanOf(boxes: Box[]): number {
  const columns = [...groupBy(boxes, ({ x }) => x)].sort(([a], [b]) => a - b).map(([, own]) => own);
  const last = columns.findIndex((own) => own.length > TRUNK) - 1;
  return last > 1 ? Math.min(...columns[last].map(({ x, width }) => x - width / 2)) - MARGIN : 0;
}

export function pathGraph(routes: Route[], asNames: AsNames | undefined, suspect?: number): PathGraph {
  const { nodes, links, paths } = choose(routes);
  const [origins, peers] = [0, -1].map((end) => new Set([...paths.values()].map((hops) => hops.at(end))));
  const isSuspect = (hop: string): boolean => hop === String(suspect) && !origins.has(hop);
  const isMain = (hop: string): boolean => origins.has(hop) || isSuspect(hop);
  const labelOf = (hop: string): string[] => [hop, asNames?.get(Number(hop)) ?? ''].filter(Boolean);
  const sizeOf = (rows: string[]) => ({
    width: Math.ceil(Math.max(...rows.map(widthOf)) * CHARACTER) + 2 * PADDING,
    height: rows.length * ROW + PADDING,
  });
  const arranged = (isNamed: (hop: string) => boolean) => {
    const rowsOf = (hop: string): string[] =>
      (isNamed(hop) ? labelOf(hop) : [hop]).map((row) =>
        shortened(printable(row), LONGEST_LABEL[isMain(hop) ? 'main' : 'usual'], 1),
      );
    return { rowsOf, ...arrange(new Map(nodes.map((hop) => [hop, sizeOf(rowsOf(hop))])), links) };
  };
  const named = arranged(() => true);
  // Where the names would push the peers off the page, only the origins and the suspect keep theirs.
  const { rowsOf, boxes, courses, width, top, bottom } =
    asNames && named.width * SMALLEST_SCALE > PAGE_WIDTH ? arranged(isMain) : named;
  // The second line is dashed, and shows if a link carries routes of two colours.
  const lines = courses
    .map(lineThrough)
    .map((line) => html`<g class="link idle"><path d="${line}"/><path d="${line}"/></g>`);
  const labels = nodes.map((hop, i) => {
    const box = boxes[i];
    const edge = box.y - box.height / 2;
    const rows = rowsOf(hop).map(
      (row, k) => html`<text x="${box.x}" y="${edge + PADDING / 2 + ROW * (k + 0.5)}">${row}</text>`,
    );
    const title = html`<title>AS${clipped(labelOf(hop).join(' '))}</title>`;
    const rect = html`<rect x="${box.x - box.width / 2}" y="${edge}" width="${box.width}" height="${box.height}"/>`;
    const classes = html`node idle${origins.has(hop) && ' origin'}${peers.has(hop) && ' peer'}${isSuspect(hop) && ' suspect'}`;
    return html`<g class="${classes}">${title}${linkTo(asHref(Number(hop)), html`${rect}${rows}`)}</g>`;
  });
  const scale = Math.max(1, Math.min(LARGEST_SCALE, ROOMY_HEIGHT / (bottom - top)));
  const parts = [...paths].map(([path, hops]) => {
    const own = { nodes: hops.map((hop) => nodes.indexOf(hop)), links: linksOf(hops).map((one) => links.indexOf(one)) };
    return [path, own] as const;
  });
  const about = html`role="${siteRoot() === undefined ? 'img' : 'group'}" aria-label="The AS paths at the chosen time; the table of routes lists them"`;
  const style = `max-width:${Math.round(width * scale)}px;--least:${Math.ceil(width * SMALLEST_SCALE)}px`;
  const lead = boxes[nodes.findIndex(isSuspect)] ?? boxes.at(0);
  const [from, level] = [fanOf(boxes) / (width || 1), lead ? (lead.y - top) / (bottom - top) : 0].map((share) =>
    share.toFixed(3),
  );
  const frame = html`viewBox="0 ${top} ${width} ${bottom - top}" style="${style}" data-from="${from}" data-level="${level}"`;
  return {
    drawing: html`<svg id="graph" ${about} ${frame}>${lines}${labels}</svg>`,
    parts: new Map(parts),
  };
}
