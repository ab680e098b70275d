export { json } from './json/index.js';
export type { FormatOptions } from './layout.js';
