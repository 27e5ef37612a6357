import { BgptraceError, UsageError } from '../../../base/errors.js';
import { overLimit } from '../../../base/text-limits.js';
import { readTextFile } from '../../../sources/text-file.js';
import type { Network } from '../network.js';
import { bgpalerterNetwork, isBgpalerters } from './bgpalerter.js';
import { type Item, itemOfObject, itemOfYaml, Mistake, type Place } from './items.js';
import type { NetworkDescription } from './keys.js';
import { ownNetwork } from './own-format.js';

/** Room for 50,000 prefixes with all of their keys. */
const MOST_MEBIBYTES = 16;
const MOST_ENTRIES = 800_000;
/** What begins an entry in YAML. The parser takes memory for each, so they are counted first. */
const ENTRY = /[-:?]\s|[,[{]/g;

export interface ReadNetwork {
  network: Network;
  /** What the user should be told: each is one line, and begins with its place. */
  notices: string[];
}

function interpret(root: Item, placeOf: (at: Place) => string): ReadNetwork {
  if (root.value === null)
    throw new Mistake(root.at, 'it is empty; it needs asns and prefixes, which `bgptrace network init` drafts');
  if (!isBgpalerters(root)) return { network: ownNetwork(root), notices: [] };
  const { network, notices } = bgpalerterNetwork(root);
  return { network, notices: notices.map(({ at, value }) => `${placeOf(at)}: ${value}`) };
}

/** An empty list is allowed, but as the last thing in a file it is more likely the end of half a file. */
function refuseOpenEnd(text: string): void {
  const written = text.trimEnd();
  const lastLine = written.slice(written.lastIndexOf('\n') + 1);
  if (/^[\s-]*\w+:$/.test(lastLine))
    throw new Mistake(
      written.length,
      'the file ends after a key, as if it were half written; give a value, or remove the key',
    );
}

/** Reads a network file, or BGPalerter's prefixes.yml. */
export function readNetworkFile(path: string): ReadNetwork {
  // Text that is copied from a web page has no-break spaces.
  const text = readTextFile(path, MOST_MEBIBYTES).replaceAll('\u00a0', ' ');
  let entries = 0;
  for (const _ of text.matchAll(ENTRY)) if (++entries > MOST_ENTRIES) throw overLimit(path, MOST_ENTRIES, 'entries');
  const placeOf = (at: Place): string => `${path}, line ${text.slice(0, Number(at)).split('\n').length}`;
  try {
    const root = itemOfYaml(text);
    if (!isBgpalerters(root)) refuseOpenEnd(text);
    return interpret(root, placeOf);
  } catch (error) {
    throw error instanceof Mistake
      ? new BgptraceError(`${placeOf(error.at)}: ${error.message}`, { code: 'bad_input' })
      : error;
  }
}

/** As `readNetworkFile`, for what such a file holds. */
export function networkOf(description: NetworkDescription): ReadNetwork {
  try {
    return interpret(itemOfObject(description, 'network'), String);
  } catch (error) {
    throw error instanceof Mistake ? new UsageError(`${error.at}: ${error.message}`) : error;
  }
}
