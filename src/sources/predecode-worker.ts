import { serve } from '../base/serve.js';
import { predecodeJob } from './predecode-job.js';

serve(predecodeJob);
