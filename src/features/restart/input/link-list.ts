// Lines of `from to metric`, as people write them and as Rocketfuel publishes its weights.
import { findColumns } from '../../../base/csv.js';
import type { NamedNetwork } from '../model/network.js';
import { fieldsOf, SEPARATORS, writtenLines } from './fields.js';
import { PointToPoint } from './point-to-point.js';
import { at, badInput, metricAt, type Place, quoted, type ReadOptions, type Source } from './source.js';

const HEADINGS = {
  from: /^(from|source|src)$/i,
  to: /^(to|target|destination|dest|dst)$/i,
  metric: /^(igp[ _-]?)?(metric|cost|weight)$/i,
};
const MAYBE_THOUSANDS = /^[1-9]\d{0,2}\.\d{3}$/;
const FORMATS = 'an OSPF or IS-IS database, "from to metric" lines, Repetita or GraphML';

/** How a line is parted, and where its fields are. */
interface Layout extends Record<keyof typeof HEADINGS, number> {
  separator: string;
  /** A line with more fields has been parted in the wrong place, as by a decimal comma. */
  width: number;
}

/** A line of headings may put the columns in any order, and add others. */
function headedLayout(text: string, place: Place): Layout | undefined {
  for (const separator of SEPARATORS) {
    const fields = fieldsOf(text, separator, place);
    const columns = findColumns(fields, HEADINGS);
    if (columns) return { separator, width: fields.length, ...columns };
  }
  return undefined;
}

/** With the first separator that gives two names and a number. */
function plainLayout(text: string, place: Place): Layout | undefined {
  const separator = SEPARATORS.find((candidate) => {
    const [from, , metric, ...rest] = fieldsOf(text, candidate, place);
    return metric !== undefined && rest.length === 0 && !from.endsWith(',') && /^[-+.\d]/.test(metric);
  });
  return separator === undefined ? undefined : { separator, width: 3, from: 0, to: 1, metric: 2 };
}

/** Notices a router that is typed in two ways, which would silently make it two routers. */
function spellingChecker(options: ReadOptions): (name: string, place: Place) => void {
  const first = new Map<string, string>();
  const seen = new Set<string>();
  return (name, place) => {
    if (seen.has(name)) return;
    seen.add(name);
    const folded = name.normalize('NFKC').toLowerCase();
    const other = first.get(folded);
    if (other === undefined) first.set(folded, name);
    else options.onWarning(at(place, `${quoted(name)} and ${quoted(other)} are taken as two different routers`));
  };
}

/** `1.200` is 1200 where a point parts thousands. Only a metric such as `1.5` shows that it does not. */
function checkPoints(metrics: [text: string, place: Place][], options: ReadOptions): void {
  const doubtful = metrics.filter(([text]) => MAYBE_THOUSANDS.test(text));
  if (doubtful.length === 0 || metrics.some(([text]) => text.includes('.') && !MAYBE_THOUSANDS.test(text))) return;
  const [[text, place]] = doubtful;
  const doubt = `the metric ${quoted(text)} may be ${text.replace('.', '')} or ${Number(text)}, as its point may part thousands or decimals`;
  if (doubtful.length < metrics.length)
    throw badInput(place, `${doubt}; write ${text.replace('.', '')} for the first, or ${text}0 for the second`);
  options.onWarning(at(place, `${doubt}. All are read as decimals, and the paths are the same either way`));
}

export function readLinkLists(sources: Source[], options: ReadOptions): NamedNetwork {
  const links = new PointToPoint();
  const checkSpelling = spellingChecker(options);
  for (const source of sources) {
    const metrics: [string, Place][] = [];
    let headed: Layout | undefined;
    let expected = `the start of ${FORMATS}`;
    for (const [text, place] of writtenLines(source)) {
      const heading = headedLayout(text, place);
      headed = heading ?? headed;
      const layout = headed ?? plainLayout(text, place);
      if (!layout) throw badInput(place, `${quoted(text)} is not ${expected}`);
      expected = 'a link; write "from to metric"';
      if (heading) continue;
      const fields = fieldsOf(text, layout.separator, place);
      const [from, to, metric] = [fields[layout.from], fields[layout.to], fields[layout.metric]];
      if (!from || !to || !metric || fields.length > layout.width)
        throw badInput(place, `${quoted(text)} is not ${expected}`);
      if (from === to) throw badInput(place, `the link joins ${quoted(from)} to itself`);
      for (const name of [from, to]) checkSpelling(name, place);
      links.add(from, to, metricAt(place, metric));
      metrics.push([metric, place]);
    }
    checkPoints(metrics, options);
  }
  return links.network();
}
