import { BgptraceError } from '../../../base/errors.js';
import { METRIC_RULE, parseMetric } from '../model/metric.js';

export interface Source {
  path: string;
  lines: string[];
}

export interface Place {
  path: string;
  /** From 1. */
  line: number;
}

export interface ReadOptions {
  area?: number;
  level?: number;
  process?: string;
  /** Read the IPv6 topology of IS-IS. */
  ipv6?: boolean;
  /** Read its standard topology. */
  ipv4?: boolean;
  /** Take an export that seems cut, with a warning. */
  partial?: boolean;
  onWarning(message: string): void;
}

/** A part of an export that is not in the network that was read. */
export interface Skipped {
  /** Such as `area 1`. */
  what: string;
  /** How to say which part is meant. Undefined if the user has said so. */
  remedy?: string;
}

const QUOTED_LENGTH = 60;

export const at = ({ path, line }: Place, message: string): string => `${path}, line ${line}: ${message}`;

export const badInput = (place: Place, message: string): BgptraceError =>
  new BgptraceError(at(place, message), { code: 'bad_input' });

export function quoted(text: string): string {
  const trimmed = text.trim();
  return `"${trimmed.length > QUOTED_LENGTH ? `${trimmed.slice(0, QUOTED_LENGTH)}...` : trimmed}"`;
}

/** The lines that hold something, without the space around them. */
export function* linesOf({ path, lines }: Source): Generator<[text: string, place: Place]> {
  for (const [i, line] of lines.entries()) if (line.trim() !== '') yield [line.trim(), { path, line: i + 1 }];
}

export const endOf = ({ path, lines }: Source): Place => ({
  path,
  line: lines.findLastIndex((line) => line.trim() !== '') + 1,
});

/** Refuses an export that is cut, unless the user has asked for what there is. */
export function reportCut(options: ReadOptions, place: Place, evidence: string): void {
  const message = `the export seems cut: ${evidence}`;
  if (!options.partial) throw badInput(place, `${message}; export it again, or use --partial to analyse what is there`);
  options.onWarning(at(place, message));
}

export function metricAt(place: Place, text: string): number {
  const metric = parseMetric(text);
  if (metric === undefined) throw badInput(place, `${quoted(text)} is not a metric; ${METRIC_RULE}`);
  return metric;
}
