/** Follows a file of VRPs, or a URL. */
import { createHash } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { BgptraceError } from '../../base/errors.js';
import { MINUTE } from '../../base/time.js';
import { isUrl } from '../archive/layout.js';
import { type FileSource, type News, type Tell, USUAL_LIFETIME } from './news.js';
import { loadRpkiText, parseRpki } from './text.js';

const FILE_EVERY = 2;
const URL_EVERY = 10 * MINUTE;
const UNCHANGED: News = { lifetime: USUAL_LIFETIME };
const PIPE = 'pipe';

export async function followFile(source: FileSource, tell: Tell): Promise<never> {
  const isRemote = isUrl(source.name);
  const look = isRemote ? urlLooks(source, tell) : fileLooks(source, tell);
  for (;;) {
    await look();
    await sleep(1000 * (source.every ?? (isRemote ? URL_EVERY : FILE_EVERY)));
  }
}

function faultOf(error: unknown): News {
  if (error instanceof BgptraceError) return { fault: error.message, code: error.code };
  throw error;
}

const newsOf = (text: string, name: string): News => ({
  bytes: parseRpki(text, name).toBytes(),
  lifetime: USUAL_LIFETIME,
});

/** Changes whenever the file does. A pipe can be read only once, so its mark does not. */
const markOf = (path: string): Promise<string> =>
  stat(path).then(
    (file) => (file.isFIFO() || file.isSocket() ? PIPE : `${file.ino} ${file.size} ${file.mtimeMs} ${file.ctimeMs}`),
    () => 'missing',
  );

/** CSV that is half written looks whole. So a change counts only when the file has rested from one look to the next. */
function fileLooks({ name }: FileSource, tell: Tell): () => Promise<void> {
  let seen: string | undefined;
  let read: string | undefined;
  let isGood = false;
  return async () => {
    const isFirst = seen === undefined;
    const before = seen;
    seen = seen === PIPE ? PIPE : await markOf(name);
    if (seen === read) {
      if (isGood) tell(UNCHANGED);
    } else if (isFirst || seen === before) {
      const news = await loadRpkiText(name)
        .then((text) => newsOf(text, name))
        .catch(faultOf);
      if (!isFirst && seen !== (await markOf(name))) return;
      read = seen;
      isGood = !('fault' in news);
      tell(news);
    }
  };
}

/** If the server is out of reach, the download gives the copy in the cache, with a warning. That confirms nothing. */
function urlLooks({ name, cacheDir, stallTimeout }: FileSource, tell: Tell): () => Promise<void> {
  let known: string | undefined;
  return async () => {
    let warning: string | undefined;
    const onWarning = (message: string): void => {
      warning = message;
    };
    try {
      const text = await loadRpkiText(name, { cacheDir, stallTimeout, onWarning });
      const digest = createHash('sha256').update(text).digest('hex');
      const isFresh = known !== undefined && digest !== known;
      if (digest !== known) tell(newsOf(text, name));
      else if (warning === undefined) tell(UNCHANGED);
      if (warning !== undefined && !isFresh) tell({ fault: warning });
      known = digest;
    } catch (error) {
      tell(faultOf(error));
    }
  };
}
