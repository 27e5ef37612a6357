/** The thread that follows a cache. Taking in a full set takes a second, for which no alert may wait. */
import { lowerPriority, serve } from '../../../base/serve.js';
import type { News, RtrSource } from '../news.js';
import { followRtr } from './client.js';

lowerPriority();
serve<RtrSource, void, News>(followRtr);
