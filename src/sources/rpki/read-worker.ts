/** The thread that reads a file or a URL once. That takes seconds and hundreds of megabytes, which its end gives back. */
import { createHash } from 'node:crypto';
import { lowerPriority, serve } from '../../base/serve.js';
import type { FileSource } from './news.js';
import { loadRpkiText, parseRpki } from './text.js';

export interface Reading {
  digest: string;
  /** None if the text has the digest that is known. */
  bytes?: Uint8Array;
  /** If the server is out of reach, the download gives the copy in the cache, and says so here. */
  warning?: string;
}

lowerPriority();
serve<FileSource & { known?: string }, Reading>(async ({ name, cacheDir, stallTimeout, known }) => {
  let warning: string | undefined;
  const onWarning = (message: string): void => {
    warning = message;
  };
  const text = await loadRpkiText(name, { cacheDir, stallTimeout, onWarning });
  const digest = createHash('sha256').update(text).digest('hex');
  return { digest, warning, bytes: digest === known ? undefined : parseRpki(text, name).toBytes() };
});
