export { json } from './json/index.js';
export type { FormatOptions } from './layout.js';
export { pretty } from './pretty/index.js';
