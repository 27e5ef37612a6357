export type { PassOptions } from './passes.js';
