import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom/worker';
import { groupBy } from '../../base/grouping.js';
import { type Axis, bytesAxis, countAxis, shareAxis, type Tick, timeAxis } from './axes.js';
import { html, Markup, prose } from './markup.js';
import type { Chart, Colour, CurveChart, LaneChart, LevelChart, StackChart, TimeRange } from './model.js';

// The marks are SVG that stretches to the page's width. Labels are HTML beside it, so that they keep their size
// on a phone, and so that no text from a trace is ever part of a drawing.

const WIDTH = 1000;
const PLOT_HEIGHT = 220;
const LEVELS_HEIGHT = 110;
const BAR_HEIGHT = 11;
/** No spell is drawn shorter than this part of the axis, which also bounds how many a lane can hold. */
const SHORTEST = 1 / 250;
const MOST_STEP_LABELS = 13;

const { document } = parseHTML('<!doctype html><html></html>');
export const paint = (colour: Colour): string => `var(--${colour})`;
const percent = (fraction: number): string => `${Number((fraction * 100).toFixed(2))}%`;

/** Draws marks whose x and y run from 0 to 1. */
function svg(title: string, height: number, marks: Plot.Markish[]): Markup {
  const scale = { domain: [0, 1], axis: null };
  const plot = Plot.plot({ document, width: WIDTH, height, margin: 0, x: scale, y: scale, marks });
  plot.querySelector('style').remove();
  const body = new Markup(String(plot.innerHTML).replace(/(\d\.\d)\d+/g, '$1'));
  return html`<svg role="img" aria-label="${title}" viewBox="0 0 ${WIDTH} ${height}" height="${height}" preserveAspectRatio="none">${body}</svg>`;
}

export function frame(drawing: Markup, across: Tick[], acrossUnit: string, up: Tick[] = []): Markup {
  const ys = up.map(({ at, label }) => html`<span style="bottom:${percent(at)}">${label}</span>`);
  const xs = across.map(({ at, label }) => html`<span style="left:${percent(at)}">${label}</span>`);
  const isCrowded = across.length > 5 && across.some(({ label }) => label.length > 2);
  return html`<div class="plot"><div class="area">${drawing}<div class="y">${ys}</div></div>
<div class="x${isCrowded && ' crowded'}">${xs}</div><div class="unit across">${acrossUnit}</div></div>`;
}

const RULE = { stroke: 'var(--rule)', className: 'thin' };
const positions = ({ ticks }: Axis): number[] => ticks.map(({ at }) => at);

function shade(gaps: TimeRange[], { place }: Axis): Plot.Markish {
  const shaded = merged(gaps.map(({ start, end }) => ({ start: place(start), end: place(end) })));
  return Plot.rect(shaded, { x1: 'start', x2: 'end', y1: 0, y2: 1, fill: paint('gap') });
}

function stack({ span, unit, bins, series, gaps }: StackChart, title: string): Markup {
  const x = timeAxis(span);
  const y = countAxis(Math.max(...bins.map((_, i) => series.reduce((sum, { values }) => sum + values[i], 0))));
  const edges = {
    x1: (one: TimeRange): number => x.place(one.start),
    x2: (one: TimeRange): number => x.place(one.end),
  };
  // Each layer is filled from zero to its top and hidden in part by the next, so no seam shows between them.
  const layers = series.map(({ colour }, layer) => {
    const outline = bins.flatMap(({ start, end }, i) => {
      const top = y.place(series.slice(layer).reduce((sum, { values }) => sum + values[i], 0));
      const step = [
        [x.place(start), top],
        [x.place(end), top],
      ];
      return bins[i + 1]?.start === end ? step : [...step, [x.place(end), Number.NaN]];
    });
    return Plot.areaY(outline, { x: '0', y1: 0, y2: '1', fill: paint(colour), shapeRendering: 'crispEdges' });
  });
  const marks = [
    shade(gaps, x),
    Plot.ruleY(positions(y), RULE),
    ...layers,
    Plot.rect(bins, { ...edges, y1: 0, y2: 1, fill: 'transparent', title: 'tip', className: 'tips' }),
  ];
  return html`<div class="unit">${unit}</div>${frame(svg(title, PLOT_HEIGHT, marks), x.ticks, 'Time (UTC)', y.ticks)}`;
}

function levels({ span, bins, series, gaps, marks: times }: LevelChart, title: string): Markup {
  const x = timeAxis(span);
  const y = countAxis(Math.max(...series.flatMap(({ values }) => values.map(Number))));
  const heightOf = (value: number | null): number => (value === null ? Number.NaN : y.place(value));
  const marks = series.toReversed().flatMap(({ colour, values }) => {
    const corners = bins.flatMap(({ start, end }, i) => [
      ...(values[i] === values[i - 1] ? [] : [[x.place(start), heightOf(values[i])]]),
      ...(values[i] === values[i + 1] ? [] : [[x.place(end), heightOf(values[i])]]),
    ]);
    return [
      Plot.areaY(corners, { x: '0', y1: 0, y2: '1', fill: paint(colour), fillOpacity: 0.16 }),
      Plot.line(corners, { stroke: paint(colour), strokeWidth: 2, className: 'thin' }),
    ];
  });
  const uprights = Plot.ruleX(times.map(x.place), {
    ...RULE,
    stroke: paint('faint'),
    strokeWidth: 2,
    strokeDasharray: '4 3',
  });
  const drawing = svg(title, LEVELS_HEIGHT, [shade(gaps, x), Plot.ruleY(positions(y), RULE), uprights, ...marks]);
  return frame(drawing, x.ticks, 'Time (UTC)', y.ticks);
}

/** Joins what overlaps, or is too close to tell apart. */
function merged(spans: TimeRange[]): TimeRange[] {
  const all: TimeRange[] = [];
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    const last = all.at(-1);
    if (last && start <= last.end + SHORTEST / 4) last.end = Math.max(last.end, end);
    else all.push({ start, end });
  }
  return all;
}

/** A short absence grows to the left, so that it does not hide the transfer or route that ends it. */
function spells(pieces: TimeRange[], colour: Colour, { place }: Axis): TimeRange[] {
  return merged(
    pieces.map((piece) => {
      const [from, to] = [place(piece.start), place(piece.end)];
      const start = Math.max(0, Math.min(from, colour === 'ink' || colour === 'faint' ? to - SHORTEST : 1 - SHORTEST));
      return { start, end: Math.max(to, start + SHORTEST) };
    }),
  );
}

/** Each lane is a drawing of its own, so that a long label can wrap above it. */
function lanes({ span, lanes: all }: LaneChart): Markup {
  const axis = span && timeAxis(span);
  const longest = axis ? 1 : Math.max(1, ...all.flatMap(({ pieces }) => pieces.map(({ end }) => end)));
  const rows = all.map(({ label, value, pieces }) => {
    const bars = [...groupBy(pieces, (piece) => piece.colour)].map(([colour, own]) => {
      const drawn = axis
        ? spells(own, colour, axis)
        : own.map(({ start, end }) => ({ start: start / longest, end: end / longest }));
      const points = drawn.flatMap(({ start, end }) => [start, end, Number.NaN].map((x) => [x, 0.5]));
      return Plot.line(points, { stroke: paint(colour), strokeWidth: BAR_HEIGHT, strokeLinecap: 'butt' });
    });
    return html`<div class="lane"><span>${prose(label)}</span><span>${prose(value)}</span>${svg(label, BAR_HEIGHT, bars)}</div>`;
  });
  return axis ? frame(html`${rows}`, axis.ticks, 'Time (UTC)') : html`<div class="area">${rows}</div>`;
}

function curves({ steps, stepUnit, unit, scale, curves: all }: CurveChart, title: string): Markup {
  const values = all
    .flatMap((curve) => [...curve.values, ...(curve.ranges?.flat() ?? [])])
    .filter((value) => value !== null);
  const [lowest, highest] = [Math.min(...values), Math.max(...values)];
  const y =
    scale === 'bytes' ? bytesAxis(lowest, highest) : scale === 'share' ? shareAxis(lowest) : shareAxis(0, highest);
  const at = (step: number): number => (step + 0.5) / steps.length;
  const marks = all.flatMap(({ colour, dashed, values: own, ranges = [] }) => {
    const points = own.map((value, i) => [at(i), value === null ? Number.NaN : y.place(value)]);
    const style = { stroke: paint(colour), className: 'thin' };
    const bars = ranges.flatMap((range, i) =>
      range ? [...range.map((end) => [at(i), y.place(end)]), [Number.NaN, Number.NaN]] : [],
    );
    return [
      bars.length > 0 ? Plot.line(bars, { ...style, strokeWidth: 5, strokeOpacity: 0.4, strokeLinecap: 'butt' }) : null,
      Plot.line(points, { ...style, strokeWidth: 2, strokeDasharray: dashed ? '5 5' : undefined }),
      // A round cap on a line of no length is a dot that stays round when the drawing is stretched.
      Plot.line(
        points.flatMap((point) => [point, point, [Number.NaN, Number.NaN]]),
        { ...style, strokeWidth: dashed ? 5 : 8 },
      ),
    ];
  });
  const every = Math.ceil(steps.length / MOST_STEP_LABELS);
  const ticks = steps.map((label, i) => ({ at: at(i), label })).filter((_, i) => i % every === 0);
  const drawing = svg(title, PLOT_HEIGHT - 40, [Plot.ruleY(positions(y), RULE), ...marks]);
  return html`<div class="unit">${unit}</div>${frame(drawing, ticks, stepUnit, y.ticks)}`;
}

export function drawChart(chart: Chart, title: string): Markup {
  if (chart.type === 'stack') return stack(chart, title);
  if (chart.type === 'levels') return levels(chart, title);
  return chart.type === 'lanes' ? lanes(chart) : curves(chart, title);
}
