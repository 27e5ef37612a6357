import { formatAddress, formatPrefix } from '../../../src/formats/bgp/address.js';
import { detectText, ElementReader } from '../../../src/formats/text/element-reader.js';

/** Everything that the text reader makes of some bytes, pushed `size` at a time. */
export function read(input, { size = 1 << 16, cut = false } = {}) {
  const bytes = Buffer.from(input);
  const result = { elements: [], caveats: [], bad: [] };
  const reader = new ElementReader(detectText(bytes), {
    element: (element) => result.elements.push(plain(element)),
    caveat: (message) => result.caveats.push(message),
    badLine: (cause, line, offset) => result.bad.push({ cause, line, offset }),
  });
  for (let at = 0; at < bytes.length; at += size) reader.push(bytes.subarray(at, at + size));
  reader.end(cut);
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
