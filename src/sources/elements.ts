import type { BgpkitElement } from './options.js';
import type { Source } from './sources.js';

export type Elements = Iterable<BgpkitElement> | AsyncIterable<BgpkitElement>;

const CHUNK = 1 << 16;

/** As JSON lines, elements are checked, hashed and known again exactly as a file of them is. */
export function elementSource(elements: Elements, collector: string): Source {
  async function* generate(): AsyncGenerator<Buffer> {
    let text = '';
    for await (const element of elements) {
      text += `${JSON.stringify(element)}\n`;
      if (text.length < CHUNK) continue;
      yield Buffer.from(text);
      text = '';
    }
    if (text !== '') yield Buffer.from(text);
  }
  return { name: 'elements', collector, size: undefined, once: true, path: async () => 'elements', generate };
}
