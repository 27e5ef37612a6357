// Lines of `from to metric`, as people write them and as Rocketfuel publishes its weights.
import type { NamedNetwork } from '../model/network.js';
import { fieldsOf, SEPARATORS, writtenLines } from './fields.js';
import { PointToPoint } from './point-to-point.js';
import { badInput, metricAt, type Place, quoted, type Source } from './source.js';

const METRIC_HEADING = /^(igp[ _-]?)?(metric|cost|weight)$/i;
const FORMATS = 'an OSPF or IS-IS database, "from to metric" lines, Repetita or GraphML';

/** The first separator that gives two names and a number, or the headings of those. */
function separatorOf(text: string, place: Place): string | undefined {
  return SEPARATORS.find((separator) => {
    if (!text.includes(separator) && separator !== ' ') return false;
    const [from, , metric, ...rest] = fieldsOf(text, separator, place);
    if (metric === undefined || rest.length > 0 || from.endsWith(',')) return false;
    return /^[-+.\d]/.test(metric) || METRIC_HEADING.test(metric);
  });
}

export function readLinkLists(sources: Source[]): NamedNetwork {
  const links = new PointToPoint();
  for (const source of sources) {
    let isFirst = true;
    for (const [text, place] of writtenLines(source)) {
      const separator = separatorOf(text, place);
      if (separator === undefined) {
        const expected = isFirst ? `the start of ${FORMATS}` : 'a link; write "from to metric"';
        throw badInput(place, `${quoted(text)} is not ${expected}`);
      }
      isFirst = false;
      const [from, to, metric] = fieldsOf(text, separator, place);
      if (METRIC_HEADING.test(metric)) continue;
      if (from === '' || to === '') throw badInput(place, `${quoted(text)} lacks the name of a router`);
      if (from === to) throw badInput(place, `the link joins ${quoted(from)} to itself`);
      links.add(from, to, metricAt(place, metric));
    }
  }
  return links.network();
}
