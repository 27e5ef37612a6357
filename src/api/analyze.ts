import * as v from 'valibot';
import { BMP_VIEWS } from '../formats/bmp/views.js';
import { analyze as run } from '../runs/analyze/analyze.js';
import type { AnalyzeOptions, AnalyzeResult } from '../runs/analyze/options.js';
import {
  checked,
  FILTERS,
  FLAG,
  FUNCTION,
  ITERABLE,
  type Kind,
  list,
  oneOrList,
  SECONDS,
  SOURCES,
  TEXT,
  THREADS,
} from './option-checks.js';

const OPTIONS = {
  inputs: list(TEXT),
  elements: ITERABLE,
  db: TEXT,
  prefix: FILTERS.prefix,
  originAsn: FILTERS.originAsn,
  network: TEXT,
  watch: list(TEXT),
  watchFile: oneOrList(TEXT),
  inferResets: FLAG,
  exchangeWindow: SECONDS,
  history: FLAG,
  map: TEXT,
  bmpView: [v.picklist(BMP_VIEWS), `one of ${BMP_VIEWS.join(', ')}`] as Kind,
  strict: FLAG,
  jobs: THREADS,
  checkpointEvery: SECONDS,
  onProgress: FUNCTION,
  ...SOURCES,
};

/** Classifies the updates in the inputs and adds the results to a database. */
export async function analyze(options: AnalyzeOptions): Promise<AnalyzeResult> {
  return run(checked('analyze', options, OPTIONS));
}
