import { lowerPriority, serve } from '../../base/serve.js';
import { decodeBlock } from './block.js';

lowerPriority();
serve(decodeBlock);
