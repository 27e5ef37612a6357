import { openLog } from '../../../src/engine/clock/clock.js';
import { formatAddress, formatPrefix } from '../../../src/formats/bgp/address.js';
import { Narrower } from '../../../src/formats/text/encoding.js';
import { detectText } from '../../../src/formats/text/formats.js';
import { Intake } from '../../../src/formats/text/intake.js';
import { TextRecord } from '../../../src/formats/text/record-queue.js';

/** Everything that the general parsers make of some bytes, pushed `size` at a time. */
export function read(input, { size = 1 << 16, cut = false } = {}) {
  const bytes = Buffer.from(input);
  const { layout, encoding } = detectText(bytes);
  const log = openLog('test', 'local');
  const narrower = new Narrower(encoding);
  const intake = new Intake(layout, log);
  for (let at = 0; at < bytes.length; at += size) intake.push(narrower.narrow(bytes.subarray(at, at + size)));
  intake.end(cut);
  const result = { elements: [], caveats: [...log.caveats], bad: [] };
  for (const record = new TextRecord(); !intake.queue.isEmpty; intake.queue.shift()) {
    intake.queue.peek(record);
    const content = intake.contentOf(record);
    if (Array.isArray(content)) result.elements.push(...content.map(plain));
    else result.bad.push({ cause: content, line: record.line, offset: narrower.offsetOf(record.position) });
  }
  return result;
}

function plain({ source, routes, attributes, ...rest }) {
  const hops = [attributes?.nextHop, attributes?.linkLocal].filter(Boolean);
  return {
    ...rest,
    ...source,
    ...attributes,
    peer: formatAddress(source.peerAddress),
    hops: hops.map((hop) => formatAddress(hop)),
    routes: routes?.map(({ pathId, ...prefix }) => formatPrefix(prefix) + (pathId === undefined ? '' : `#${pathId}`)),
  };
}
