import * as v from 'valibot';
import type { SimulateExplainRow, SimulateRow } from '../features/simulate/columns.js';
import { explain } from '../features/simulate/explain.js';
import type { SimulateOptions } from '../features/simulate/options.js';
import { Study } from '../features/simulate/study.js';
import { checked, FUNCTION, type Kind, oneOrList, SIGNAL, TEXT, THREADS, WHOLE } from './option-checks.js';

export type { SimulateExplainRow, SimulateOptions, SimulateRow };

const EXPLAINED: Kind = [v.union([WHOLE[0], v.literal('all')]), "an AS number or 'all'"];

const OPTIONS = {
  asRel: TEXT,
  db: TEXT,
  victim: oneOrList(WHOLE),
  attacker: oneOrList(WHOLE),
  attack: oneOrList(TEXT),
  defence: oneOrList(TEXT),
  adopters: oneOrList(TEXT),
  adoptersFile: TEXT,
  policy: oneOrList(TEXT),
  trials: THREADS,
  randomAttackers: oneOrList([v.union([v.number(), v.string()]), "a number or a share like '4%'"]),
  sample: oneOrList(WHOLE),
  seed: WHOLE,
  explain: EXPLAINED,
  signal: SIGNAL,
  onWarning: FUNCTION,
};

/** With `explain`, the routes that this AS is offered, and what it does with each; or with `all`, the route that each AS takes. */
export function simulate(options: SimulateOptions & { explain: number | 'all' }): Promise<SimulateExplainRow[]>;
/** How many ASes a hijack or a leak would fool, in a model, with and without defences. */
export function simulate(options: SimulateOptions): Promise<SimulateRow[]>;
export async function simulate(
  options: SimulateOptions & { explain?: number | 'all' } = {},
): Promise<SimulateRow[] | SimulateExplainRow[]> {
  const { explain: asn } = checked('simulate', options, OPTIONS);
  return asn === undefined ? (await Study.open(options)).rows() : (await explain(asn, options)).rows;
}
