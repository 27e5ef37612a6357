import { existsSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import { BgptraceError } from '../../base/errors.js';
import type { Cache } from './cache.js';
import { Draft } from './draft.js';
import { type Http, header } from './http.js';
import { isDatedName } from './layout.js';
import { type Response, TransferError } from './transport.js';

export interface Connection {
  http: Http;
  cache: Cache;
  warn(message: string): void;
}

/** Longer ones would not fit in a draft's file name. */
const LONGEST_VALIDATOR = 100;

/** No plain name holds a plus sign, so this note and the others cannot collide with a download. */
const doubtNote = (path: string): string => `${path}+doubted`;

/** Marks a cached file to be downloaded again. It is still used while the server is out of reach. */
export async function distrust(url: URL, cache: Cache): Promise<void> {
  // A cache that may only be read still serves.
  await cache.write(doubtNote(cache.pathOf(url)), '').catch(() => {});
}

/** Brings a file into the cache. Gives its path there, or undefined if the server has no such file. */
export async function download(url: URL, { http, cache, warn }: Connection): Promise<string | undefined> {
  const path = cache.pathOf(url);
  const cached = existsSync(path);
  const isDoubted = existsSync(doubtNote(path));
  if (cached && neverChanges(url) && !isDoubted) return path;
  const missingNote = `${path}+missing`;
  const validatorNote = `${path}+validator`;
  const known = cached && !isDoubted && existsSync(validatorNote) ? await readFile(validatorNote, 'latin1') : '';
  const draft = new Draft(cache, url);
  let answered = false;

  const attempt = async (): Promise<string | undefined> => {
    const response = await http.get(url, conditions(url, draft, known));
    answered = true;
    if (response === undefined) {
      await cache.write(missingNote, '');
      return undefined;
    }
    if (response.statusCode === 304 && known) {
      await response.body.dump();
      return path;
    }
    await receive(url, response, draft, http);
    // Where only the closing of the connection ends the body, a cut cannot be told from the end.
    const isWhole = ['content-length', 'transfer-encoding'].some((name) => header(response, name) !== undefined);
    if (!isWhole) await distrust(url, cache);
    await draft.publish(path);
    if (isWhole) await rm(doubtNote(path), { force: true });
    if (!neverChanges(url)) await cache.write(validatorNote, draft.validator);
    await rm(missingNote, { force: true });
    return path;
  };

  try {
    await draft.takeOver();
    if (cached || existsSync(missingNote)) {
      // The cache has an answer already, so a server that is out of reach is not waited for.
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof TransferError)) throw error;
        if (!answered && cached) warn(`${url}: ${error.message}; using the cached copy, which may be out of date`);
        if (!answered) return cached ? path : undefined;
      }
    }
    return await http.persist(url, attempt, () => draft.size);
  } finally {
    await draft.close();
  }
}

function neverChanges(url: URL): boolean {
  return isDatedName(url.pathname.split('/').at(-1) ?? '');
}

function conditions(url: URL, draft: Draft, known: string): Record<string, string> {
  const range = `bytes=${draft.size}-`;
  if (draft.size > 0 && draft.validator) return { range, 'if-range': draft.validator };
  if (draft.size > 0 && neverChanges(url)) return { range };
  return known ? { [known.startsWith('"') ? 'if-none-match' : 'if-modified-since']: known } : {};
}

async function receive(url: URL, response: Response, draft: Draft, http: Http): Promise<void> {
  try {
    // A portal's log-in page, once cached under the file's name, would stay there for good.
    if (response.statusCode === 200 && header(response, 'content-type')?.startsWith('text/html')) {
      throw new BgptraceError(`cannot fetch ${url}: the server sent a web page, not a data file`, { code: 'network' });
    }
    const length = await align(response, draft);
    for await (const chunk of http.chunks(response)) await draft.append(chunk);
    if (length !== undefined && draft.size !== length) {
      throw new TransferError(`the server sent ${draft.size} of ${length} bytes`);
    }
  } finally {
    response.body.destroy();
  }
}

/** Readies the draft for a response's body, and gives the length of the whole file if the server states it. */
async function align(response: Response, draft: Draft): Promise<number | undefined> {
  const validator = validatorOf(response);
  if (response.statusCode === 200) {
    await draft.restart(validator);
    const length = header(response, 'content-length');
    return length === undefined ? undefined : Number(length);
  }
  const [, from, length] = /^bytes (\d+)-\d+\/(\d+)$/.exec(header(response, 'content-range') ?? '') ?? [];
  const sameVersion = validator === '' || validator === draft.validator;
  if (response.statusCode === 206 && draft.size > 0 && Number(from) === draft.size && sameVersion) {
    return Number(length);
  }
  await draft.restart('');
  throw new TransferError('the server did not resume the download where it stopped');
}

/** RFC 9110 §13.1.5: If-Range takes a strong ETag or a date. */
function validatorOf(response: Response): string {
  const etag = header(response, 'etag');
  const choices = [etag?.startsWith('"') ? etag : undefined, header(response, 'last-modified')];
  return choices.find((value) => value !== undefined && value.length <= LONGEST_VALIDATOR) ?? '';
}
