// A network as SVG, with what goes wrong in it.
import { Graph, layout } from '@dagrejs/dagre';
import { html, type Markup } from '../../../output/page/markup.js';
import { shortened, widthOf } from '../../../output/text-width.js';
import type { Change } from '../model/changes.js';
import { METRIC_UNIT } from '../model/metric.js';
import type { Link, Network } from '../model/network.js';

export interface Scene {
  /** The routers to draw. */
  routers: number[];
  restarting: number[];
  change?: Change;
  /** The arcs of the first example. */
  path: Set<number>;
  loops: Set<number>;
  blackHoles: Set<number>;
  /** Routers that the others can only reach across a restarting one. */
  cutOff: Set<number>;
}

interface Point {
  x: number;
  y: number;
}

interface Box extends Point {
  width: number;
  height: number;
}

/** A line of the drawing: a link between two routers, or from one router to a LAN's hub. */
interface Line {
  link: Link;
  ends: [string, string];
  /** The arcs that run along it from its first end, and those that run towards that. */
  forward: number[];
  backward: number[];
  label: string;
}

/** In pixels. Labels are in a fixed-width font, so their width is known without a browser. */
const [CHARACTER, PADDING, ROW, HUB, MARGIN] = [7.3, 9, 15, 12, 10];
const LONGEST_NAME = 28;
const HUB_ID = 'lan';
/** An arrow runs this far beside its line, so that both directions can be seen. */
const ARROW_OFFSET = 4.5;
/** How far a curve's handles reach towards the next point. More makes wider bends. */
const CURVE_REACH = 0.12;
/** On a narrow screen a drawing shrinks only this far, and then scrolls. */
const SMALLEST_SCALE = 0.7;

const rounded = (value: number): number => Math.round(value * 10) / 10;

function linesOf(network: Network, { routers, change }: Scene): Line[] {
  const changed = new Map(change?.arcs.map(({ arc, metric }) => [arc, metric]));
  const labelOf = (arcs: number[]): string => {
    const after = changed.get(arcs[0]) ?? Infinity;
    const before = [...new Set(arcs.map((arc) => network.metrics[arc] / METRIC_UNIT))].join('/');
    return after < Infinity ? `${before}→${after / METRIC_UNIT}` : before;
  };
  return network.links.flatMap((link, number): Line[] => {
    // In the order of `routers`, which spreads the drawing out from the first of them.
    const ends = link.ends
      .filter((end) => routers.includes(end))
      .sort((a, b) => routers.indexOf(a) - routers.indexOf(b));
    if (ends.length < 2) return [];
    return (link.ends.length === 2 ? ends.slice(0, 1) : ends).map((end, i) => {
      const leaving = link.arcs.filter((arc) => network.from[arc] === end);
      const arriving = link.arcs.filter((arc) => network.to[arc] === end);
      if (link.ends.length === 2)
        return {
          link,
          ends: [`${end}`, `${ends[1]}`],
          forward: leaving,
          backward: arriving,
          label: labelOf([...leaving, ...arriving]),
        };
      const [hub, label] = [HUB_ID + number, labelOf(leaving)];
      return i === 0
        ? { link, ends: [`${end}`, hub], forward: leaving, backward: arriving, label }
        : { link, ends: [hub, `${end}`], forward: arriving, backward: leaving, label };
    });
  });
}

const around = (points: Point[], i: number): Point[] => [
  points[Math.max(0, i - 1)],
  points[Math.min(points.length - 1, i + 1)],
];

/** A smooth curve through the points. At each one it runs parallel to the line between that point's neighbours. */
function curve(points: Point[]): string {
  const handle = (i: number, side: 1 | -1): string => {
    const [before, after] = around(points, i);
    const reach = side * CURVE_REACH;
    return `${rounded(points[i].x + (after.x - before.x) * reach)} ${rounded(points[i].y + (after.y - before.y) * reach)}`;
  };
  const at = ({ x, y }: Point): string => `${rounded(x)} ${rounded(y)}`;
  const pieces = points.slice(1).map((point, i) => `C${handle(i, 1)} ${handle(i + 1, -1)} ${at(point)}`);
  return `M${at(points[0])}${pieces.join('')}`;
}

/** The same course, a little to the right of travel. */
function beside(points: Point[]): Point[] {
  return points.map(({ x, y }, i) => {
    const [before, after] = around(points, i);
    const scale = ARROW_OFFSET / (Math.hypot(after.x - before.x, after.y - before.y) || 1);
    return { x: x - (after.y - before.y) * scale, y: y + (after.x - before.x) * scale };
  });
}

function statesOf(router: number, { restarting, change, blackHoles, cutOff }: Scene): string[] {
  const states = [
    restarting.includes(router) && 'restarting',
    change?.routers.includes(router) && 'failed',
    blackHoles.has(router) && 'black hole',
    cutOff.has(router) && 'cut off',
  ];
  return states.filter((state) => typeof state === 'string');
}

function drawRouter(name: string, states: string[], { x, y, width, height }: Box): Markup {
  const top = y - height / 2;
  const rows = [shortened(name, LONGEST_NAME), ...states].map(
    (text, row) =>
      html`<text x="${rounded(x)}" y="${rounded(top + PADDING / 2 + ROW * (row + 0.5))}"${row > 0 && html` class="state"`}>${text}</text>`,
  );
  const classes = states.map((state) => ` ${state.replace(' ', '-')}`);
  const place = html`x="${rounded(x - width / 2)}" y="${rounded(top)}"`;
  const box = html`<rect ${place} width="${rounded(width)}" height="${height}" rx="5"/>`;
  return html`<g class="router${classes}"><title>${name}</title>${box}${rows}</g>`;
}

function drawArrows({ forward, backward }: Line, points: Point[], { loops, path }: Scene): Markup[] {
  return [[forward, points] as const, [backward, points.toReversed()] as const].flatMap(([arcs, course]) => {
    const kind = arcs.some((arc) => loops.has(arc)) ? 'loop' : arcs.some((arc) => path.has(arc)) && 'example';
    return kind ? html`<path class="${kind}" marker-end="url(#${kind}-head)" d="${curve(beside(course))}"/>` : [];
  });
}

/** The arrow heads, which a page needs once. */
export const ARROW_HEADS = html`<svg class="definitions" aria-hidden="true"><defs>${['loop', 'example'].map(
  (kind) =>
    html`<marker id="${kind}-head" viewBox="0 0 10 10" refX="8" refY="5" markerWidth="4" markerHeight="4" orient="auto"><path d="M0 0L10 5L0 10z"/></marker>`,
)}</defs></svg>`;

function arrange(network: Network, scene: Scene, lines: Line[], rankdir: 'LR' | 'TB'): Graph {
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir, nodesep: 22, edgesep: 14, ranksep: 44, marginx: MARGIN, marginy: MARGIN });
  for (const router of scene.routers) {
    const rows = [shortened(network.names[router], LONGEST_NAME), ...statesOf(router, scene)];
    graph.setNode(`${router}`, {
      width: Math.max(...rows.map(widthOf)) * CHARACTER + 2 * PADDING,
      height: rows.length * ROW + PADDING,
    });
  }
  for (const [i, { ends, label }] of lines.entries()) {
    for (const end of ends) if (!graph.hasNode(end)) graph.setNode(end, { width: HUB, height: HUB });
    graph.setEdge(ends[0], ends[1], { width: label.length * CHARACTER, height: ROW, labelpos: 'c' }, `${i}`);
  }
  layout(graph);
  return graph;
}

export function drawNetwork(network: Network, scene: Scene, description: string, pageWidth: number): Markup {
  const lines = linesOf(network, scene);
  const [across, down] = (['LR', 'TB'] as const).map((direction) => arrange(network, scene, lines, direction));
  const graph = across.graph().width <= Math.max(pageWidth, down.graph().width) ? across : down;
  const [width, height] = [graph.graph().width, graph.graph().height].map(Math.ceil);
  const dead = new Set(scene.change?.arcs.filter(({ metric }) => metric === Infinity).map(({ arc }) => arc));
  const drawn = lines.map((line, i) => {
    const { points, x, y }: Point & { points: Point[] } = graph.edge(line.ends[0], line.ends[1], `${i}`);
    const isDead = line.forward.every((arc) => dead.has(arc));
    return {
      line: html`<path class="link${isDead && ' dead'}" d="${curve(points)}"><title>${line.link.name}</title></path>`,
      arrows: drawArrows(line, points, scene),
      label: html`<text class="metric${isDead && ' dead'}" x="${rounded(x)}" y="${rounded(y)}">${isDead ? '✕' : line.label}</text>`,
    };
  });
  const hubIds = new Set(lines.flatMap(({ ends }) => ends).filter((end) => end.startsWith(HUB_ID)));
  const hubs = [...hubIds].map((id): Point => graph.node(id));
  const narrowest = Math.min(pageWidth, Math.round(width * SMALLEST_SCALE));
  const size = html`viewBox="0 0 ${width} ${height}" style="max-width:${width}px;min-width:${narrowest}px"`;
  return html`<div class="scroll" tabindex="0"><svg class="network" role="img" aria-label="${description}" ${size}>
${drawn.map(({ line }) => line)}
${hubs.map(({ x, y }) => html`<circle class="hub" cx="${rounded(x)}" cy="${rounded(y)}" r="${HUB / 2}"><title>LAN</title></circle>`)}
${scene.routers.map((router) => drawRouter(network.names[router], statesOf(router, scene), graph.node(`${router}`)))}
${drawn.map(({ arrows }) => arrows)}
${drawn.map(({ label }) => label)}
</svg></div>`;
}
