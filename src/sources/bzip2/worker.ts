import { serve } from '../../base/serve.js';
import { decodeBlock } from './block.js';

serve(decodeBlock);
