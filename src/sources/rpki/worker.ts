/** The thread that follows a source. Reading a full set takes seconds, for which no alert may wait. */
import { lowerPriority, serve } from '../../base/serve.js';
import type { News, RpkiSource } from './news.js';

lowerPriority();
serve<RpkiSource, void, News>(async (source, tell) => {
  if ('host' in source) await (await import('./rtr/client.js')).followRtr(source, tell);
  else await (await import('./follow-file.js')).followFile(source, tell);
});
