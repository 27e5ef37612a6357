import type { UpdateClass } from '../../base/update-classes.js';

// What the report says, apart from how HTML or Markdown shows it. Every string here is plain text.

/** Each names one colour of the style sheet. */
export type Colour = UpdateClass | 'calm' | 'cool' | 'warm' | 'alarm' | 'ink' | 'faint' | 'gap';

export interface Key {
  colour: Colour;
  label: string;
  /** What the label means, for the pointer. */
  hint?: string;
  dashed?: boolean;
}

/** Epoch seconds; the end is left out. */
export interface TimeRange {
  start: number;
  end: number;
}

export interface GridColumn {
  label: string;
  /** Numbers line up on the right, and only prose wraps. */
  kind: 'number' | 'name' | 'prose';
}

export interface Grid {
  columns: GridColumn[];
  rows: string[][];
  /** A swatch for each row. */
  colours?: Colour[];
}

/** Counts stacked over time. Each series has a value for each bin; the first lies on top. */
export interface StackChart {
  type: 'stack';
  span: TimeRange;
  unit: string;
  bins: (TimeRange & { tip: string })[];
  series: { colour: Colour; values: number[] }[];
  gaps: TimeRange[];
}

export interface Lane {
  label: string;
  value: string;
  /** Later pieces are drawn over earlier ones. */
  pieces: (TimeRange & { colour: Colour })[];
}

/** Labelled rows: spells of time if it has a span, else bars that start at zero. */
export interface LaneChart {
  type: 'lanes';
  span?: TimeRange;
  lanes: Lane[];
}

/** Curves over evenly spaced, named steps. */
export interface CurveChart {
  type: 'curves';
  steps: string[];
  stepUnit: string;
  unit: string;
  scale: 'share' | 'share from zero' | 'bytes';
  /** `ranges` has an upright bar for each value. */
  curves: {
    colour: Colour;
    dashed: boolean;
    values: (number | null)[];
    ranges?: ([low: number, high: number] | null)[];
  }[];
}

/** Counts over time that overlap, and so are not stacked. Each series has a value for each bin; the first lies on top. */
export interface LevelChart {
  type: 'levels';
  span: TimeRange;
  bins: TimeRange[];
  /** A value is null where nothing is known. */
  series: { colour: Colour; values: (number | null)[] }[];
  gaps: TimeRange[];
  /** The times of upright lines. */
  marks: number[];
}

export type Chart = StackChart | LevelChart | LaneChart | CurveChart;

export interface Figure {
  type: 'figure';
  title: string;
  note?: string;
  chart: Chart;
  legend: Key[];
  numbers: Grid;
}

export type Block =
  | Figure
  | { type: 'text'; text: string }
  | { type: 'table'; title: string; note?: string; grid: Grid }
  /** Detail that stays closed until it is asked for, and that Markdown leaves out. */
  | { type: 'fold'; title: string; blocks: Block[] }
  | { type: 'switch'; label: string; off: Block[]; on: Block[] };

export interface Finding {
  headline: string;
  detail: string;
}

export interface Section {
  id: string;
  title: string;
  findings: Finding[];
  blocks: Block[];
}

export interface Page {
  title: string;
  subtitle: string;
  sections: Section[];
}

export const text = (words: string): Block => ({ type: 'text', text: words });

/** The keys of the colours that these lanes use. */
export const drawnKeys = (keys: Key[], lanes: Lane[]): Key[] =>
  keys.filter(({ colour }) => lanes.some(({ pieces }) => pieces.some((piece) => piece.colour === colour)));

export const findingsOf = (page: Page): Finding[] => page.sections.flatMap((section) => section.findings);
